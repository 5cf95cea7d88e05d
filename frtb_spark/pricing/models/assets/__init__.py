"""Averages, futures, quantos and variance of an asset's price."""

from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.models.assets.average_options import ARITHMETIC_AVERAGE, GEOMETRIC_AVERAGE
from frtb_spark.pricing.models.assets.average_price import AVERAGE_PRICE
from frtb_spark.pricing.models.assets.futures import AMERICAN_ON_FUTURE, EUROPEAN_ON_FUTURE
from frtb_spark.pricing.models.assets.quanto import QUANTO_FORWARD, QUANTO_OPTION
from frtb_spark.pricing.models.assets.reset_funding import RESET_FUNDING
from frtb_spark.pricing.models.assets.variance import VARIANCE

KINDS: tuple[LegKind, ...] = (
    AVERAGE_PRICE,
    ARITHMETIC_AVERAGE,
    GEOMETRIC_AVERAGE,
    EUROPEAN_ON_FUTURE,
    AMERICAN_ON_FUTURE,
    QUANTO_FORWARD,
    QUANTO_OPTION,
    VARIANCE,
    RESET_FUNDING,
)
