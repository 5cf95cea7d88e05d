"""FX, equity, commodity and credit products."""

from frtb_spark.importers.fpml.trade import Translator

PRODUCTS: dict[str, Translator] = {}
