"""Swaps, bonds and their options."""

from frtb_spark.importers.ore.rates import bonds, caps, forward_rates, swaps, swaptions
from frtb_spark.importers.ore.trade import Translator

PRODUCTS: dict[str, Translator] = {
    "Swap": swaps.swap,
    "CrossCurrencySwap": swaps.swap,
    "InflationSwap": swaps.swap,
    "ForwardRateAgreement": forward_rates.forward_rate_agreement,
    "CapFloor": caps.cap_floor,
    "Swaption": swaptions.swaption,
    "CallableSwap": swaptions.callable_swap,
    "Bond": bonds.bond,
    "CallableBond": bonds.callable_bond,
}
