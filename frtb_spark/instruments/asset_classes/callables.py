"""Bonds and swaps that may be ended early, and Bermudan swaptions."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
