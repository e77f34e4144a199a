from contracts.core.guards import Refuse
from contracts.pricesheets.models import Edition

GUARDS = [Refuse("published_sheet", Edition, "A published price sheet is kept unchanged.")]
