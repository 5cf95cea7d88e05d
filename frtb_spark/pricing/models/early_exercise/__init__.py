"""Rights to end a bond or a swap early, on one short-rate model."""

from frtb_spark.pricing.legs.kind import LegKind

KINDS: tuple[LegKind, ...] = ()
