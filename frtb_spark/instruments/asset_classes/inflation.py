"""Year-on-year inflation swaps, and inflation caps and floors."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
