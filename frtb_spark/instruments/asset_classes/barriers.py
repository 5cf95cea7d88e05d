"""Digital, touch and barrier options on shares, currencies and commodities."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
