"""Floating coupons whose rate is not the plain growth of their curve, and options on such rates."""

from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.models.coupons.caplets import (
    ARREARS_CONVEXITY,
    AVERAGED_CAPLET,
    CAPLET,
    CAPLET_IN_ARREARS,
)
from frtb_spark.pricing.models.coupons.overnight import AVERAGED_RATE, COMPOUNDED_RATE

KINDS: tuple[LegKind, ...] = (
    COMPOUNDED_RATE,
    AVERAGED_RATE,
    CAPLET,
    AVERAGED_CAPLET,
    CAPLET_IN_ARREARS,
    ARREARS_CONVEXITY,
)
