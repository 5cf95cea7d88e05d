"""The standardised methods, by the names that rulebooks give them."""

from collections.abc import Callable

from frtb_spark.common.errors import InputError
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.banking_book.method import banking_book_method
from frtb_spark.standardised.fuller.method import fuller_method
from frtb_spark.standardised.sbm.method import sbm_method
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.simplified.method import simplified_method
from frtb_spark.standardised.vertex.method import vertex_method

METHODS: dict[str, Callable[[Rulebook], Method]] = {
    "sbm": sbm_method,
    "vertex": vertex_method,
    "fuller": fuller_method,
    "simplified": simplified_method,
    "banking_book": banking_book_method,
}


def method_of(rulebook: Rulebook, approach: str = "sa") -> Method:
    """Give the method that the rulebook names for an approach. Internal models stand on that of `sa`."""
    name = rulebook.methods.ssa if approach == "ssa" else rulebook.methods.sa
    if name is None:
        raise InputError(f"{rulebook.name} names no standardised method for {approach}")
    return METHODS[name](rulebook)


def reads_supplied_sensitivities(rulebook: Rulebook, approach: str = "sa") -> bool:
    """Say whether the rulebook offers the approach, by a method that takes a sensitivities file."""
    return approach in rulebook.approaches and method_of(rulebook, approach).reads_supplied_sensitivities
