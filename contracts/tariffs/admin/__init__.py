from contracts.tariffs.admin.price_sets import PriceSetAdmin
from contracts.tariffs.admin.tariffs import TariffAdmin

__all__ = ["PriceSetAdmin", "TariffAdmin"]
