"""Swaps, bonds and their options."""

from frtb_spark.importers.fpml.trade import Translator

PRODUCTS: dict[str, Translator] = {}
