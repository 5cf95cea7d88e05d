"""Averages, futures, quantos and variance of an asset's price."""

from frtb_spark.pricing.legs.kind import LegKind

KINDS: tuple[LegKind, ...] = ()
