"""Tranches and baskets that a copula values."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
