"""Options on futures, quantos and non-deliverable forwards."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
