"""Cash-settled swaptions, constant-maturity rates, options on futures, and inflation."""

from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.models.rates.constant_maturity import CMS_OPTION, CMS_RATE
from frtb_spark.pricing.models.rates.futures_options import BOND_FUTURE_OPTION, RATE_FUTURE_OPTION
from frtb_spark.pricing.models.rates.inflation import YEAR_ON_YEAR, YEAR_ON_YEAR_OPTION, ZERO_COUPON_OPTION
from frtb_spark.pricing.models.rates.spread_options import CMS_SPREAD_OPTION
from frtb_spark.pricing.models.rates.swaptions import MARGIN_SWAPTION, PAR_YIELD_SWAPTION

KINDS: tuple[LegKind, ...] = (
    PAR_YIELD_SWAPTION,
    MARGIN_SWAPTION,
    CMS_RATE,
    CMS_OPTION,
    CMS_SPREAD_OPTION,
    RATE_FUTURE_OPTION,
    BOND_FUTURE_OPTION,
    YEAR_ON_YEAR,
    YEAR_ON_YEAR_OPTION,
    ZERO_COUPON_OPTION,
)
