"""Size thresholds that a rulebook states in its own currency, put into the dollars of `issuers`."""

from collections.abc import Mapping
from math import isnan
from typing import TypeVar

from frtb_spark.common.resources import Model
from frtb_spark.conventions.currencies import rate_of
from frtb_spark.rules.fields import Money
from frtb_spark.rules.rulebook import Rulebook

M = TypeVar("M", bound=Model)
_DOUBT = 2  # No FX rate of a major currency has been this many times off the one that Basel's figures imply.


def _in_dollars(rules: M, threshold: str, fx_rates: Mapping[str, float]) -> M:
    """Move the `Money` of that name into the field `<threshold>_usd`. With no FX rate, change nothing."""
    money: Money | None = getattr(rules, threshold)
    if money is None:
        return rules
    dollars = money.amount * rate_of(money.currency, fx_rates) / rate_of("USD", fx_rates)
    if isnan(dollars):
        return rules
    return rules.model_copy(update={threshold: None, f"{threshold}_usd": round(dollars, 2)})


def with_thresholds_in_dollars(rulebook: Rulebook, fx_rates: Mapping[str, float]) -> Rulebook:
    """Give the rulebook with its thresholds in dollars. `fx_rates` are into any one currency."""
    if rulebook.sbm is None:
        return rulebook
    converted = {
        "equity": _in_dollars(rulebook.sbm.equity, "large_cap", fx_rates),
        "index": _in_dollars(rulebook.sbm.index, "min_market_cap", fx_rates),
    }
    return rulebook.model_copy(update={"sbm": rulebook.sbm.model_copy(update=converted)})


def why_undecided(size_usd: float, threshold: Money | None, about_usd: float) -> str | None:
    """Give the reason why a size cannot be compared with a `threshold` that found no FX rate, if it cannot.

    `about_usd` is Basel's own threshold. A size that is far from it is on the same side at any rate.
    """
    if threshold is None or not about_usd / _DOUBT < size_usd < about_usd * _DOUBT:
        return None
    return f"is near {threshold}: give the FX rate between that and USD, in the catalogue or in fx_rates"


def with_own_funds(rulebook: Rulebook, own_funds: float | None) -> Rulebook:
    """Give the rulebook with the own funds that its FX threshold is a share of (CRR 351), if it has one."""
    rules = rulebook.simplified
    if rules is None or rules.fx_reliefs.threshold is None or own_funds is None:
        return rulebook
    reliefs = rules.fx_reliefs.model_copy(update={"own_funds": own_funds})
    return rulebook.model_copy(update={"simplified": rules.model_copy(update={"fx_reliefs": reliefs})})
