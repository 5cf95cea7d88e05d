"""FX, equity, commodity and credit products."""

from frtb_spark.importers.ore.trade import Translator

PRODUCTS: dict[str, Translator] = {}
