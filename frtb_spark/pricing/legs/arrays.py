"""Names that have moved."""  # HANDOVER

from frtb_spark.pricing.binding import bind  # HANDOVER
from frtb_spark.pricing.leg_arrays import Legs  # HANDOVER
from frtb_spark.pricing.legs.registry import KIND_NAMES as KINDS  # HANDOVER
from frtb_spark.pricing.legs.registry import PRICING_TERMS  # HANDOVER

__all__ = ["KINDS", "PRICING_TERMS", "Legs", "bind"]  # HANDOVER
