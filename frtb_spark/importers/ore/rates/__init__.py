"""Swaps, bonds and their options."""

from frtb_spark.importers.ore.trade import Translator

PRODUCTS: dict[str, Translator] = {}
