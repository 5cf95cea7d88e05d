"""Swaps, their options, and money-market products."""

from frtb_spark.importers.fpml.rates.caps import translate_cap_floor
from frtb_spark.importers.fpml.rates.money_market import (
    translate_bullet_payment,
    translate_fra,
    translate_term_deposit,
)
from frtb_spark.importers.fpml.rates.swaps import translate_swap
from frtb_spark.importers.fpml.rates.swaptions import translate_swaption
from frtb_spark.importers.fpml.trade import Translator

PRODUCTS: dict[str, Translator] = {
    "swap": translate_swap,
    "swaption": translate_swaption,
    "capFloor": translate_cap_floor,
    "fra": translate_fra,
    "bulletPayment": translate_bullet_payment,
    "termDeposit": translate_term_deposit,
}
