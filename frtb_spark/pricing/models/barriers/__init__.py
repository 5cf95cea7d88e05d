"""Digital, touch, barrier and American options on an asset's price."""

from frtb_spark.pricing.legs.kind import LegKind

KINDS: tuple[LegKind, ...] = ()
