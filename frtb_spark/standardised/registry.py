"""The standardised methods, by the names that rulebooks give them."""

from collections.abc import Callable
from dataclasses import replace
from pkgutil import resolve_name

from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.totals import Multiplier, own_multiplier

# Each is imported when a rulebook first names it, so that `frtb calc` loads only its own.
METHODS = {
    "sbm": "frtb_spark.standardised.sbm.method:sbm_method",
    "vertex": "frtb_spark.standardised.vertex.method:vertex_method",
    "fuller": "frtb_spark.standardised.fuller.method:fuller_method",
    "simplified": "frtb_spark.standardised.simplified.method:simplified_method",
    "banking_book": "frtb_spark.standardised.banking_book.method:banking_book_method",
}


def method_of(rulebook: Rulebook, approach: str = "sa", own: float = 1.0) -> Method:
    """Give the method that the rulebook names for an approach. Internal models stand on that of `sa`.

    `own` is the bank's own multiplier, which counts only if the rulebook allows one, and not under `ssa`.
    """
    name = rulebook.methods.ssa if approach == "ssa" else rulebook.methods.sa
    if name is None:
        raise InputError(f"{rulebook.name} names no standardised method for {approach}")
    bind_to_rulebook: Callable[[Rulebook], Method] = resolve_name(METHODS[name])
    multipliers = {
        "sbm": [Multiplier("sbm_multiplier", rulebook.multipliers.sbm, scales="sbm")],
        "simplified": [Multiplier("simplified_multiplier", rulebook.multipliers.simplified)],
    }.get(name, [])
    if rulebook.multipliers.allows_own and approach != "ssa":
        multipliers.append(own_multiplier(own))
    return replace(bind_to_rulebook(rulebook), multipliers=tuple(multipliers))


def method_in(context: Context) -> Method:
    """Give the standardised method of a context that is for one approach. That of `ima` is `sa`'s."""
    return method_of(context.rulebook, context.settings.approach[0], context.settings.own_multiplier)


def reads_supplied_sensitivities(rulebook: Rulebook, approach: str = "sa") -> bool:
    """Say whether the rulebook offers the approach, by a method that takes a sensitivities file."""
    return approach in rulebook.approaches and method_of(rulebook, approach).reads_supplied_sensitivities
