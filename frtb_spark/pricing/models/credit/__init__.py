"""Options on credit spreads, and the copula of tranches and baskets."""

from frtb_spark.pricing.legs.kind import LegKind

KINDS: tuple[LegKind, ...] = ()
