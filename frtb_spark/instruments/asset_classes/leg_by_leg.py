"""Swaps and bonds that are stated with a row for each leg."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
