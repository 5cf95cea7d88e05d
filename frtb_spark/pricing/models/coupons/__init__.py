"""Floating coupons whose rate is not the plain growth of their curve."""

from frtb_spark.pricing.legs.kind import LegKind

KINDS: tuple[LegKind, ...] = ()
