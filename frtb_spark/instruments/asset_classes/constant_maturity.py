"""Coupons on a swap rate, or on the spread between two."""

from frtb_spark.instruments.declaration import InstrumentType

TYPES: tuple[InstrumentType, ...] = ()
