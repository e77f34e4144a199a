from contracts.metering.admin.meters import MeterAdmin
from contracts.metering.admin.readings import ReadingAdmin

__all__ = ["MeterAdmin", "ReadingAdmin"]
