"""Cash-settled swaptions, constant-maturity rates and inflation."""

from frtb_spark.pricing.legs.kind import LegKind

KINDS: tuple[LegKind, ...] = ()
