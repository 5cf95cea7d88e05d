"""The standardised methods that a rulebook may name, and the names of a rulebook that gives none."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import AfterValidator

from frtb_spark.common.resources import Model
from frtb_spark.rules.fields import require

# The sections of a rulebook that each method reads. `standardised.registry` has the code of each name.
SECTIONS_OF_METHOD = {
    "sbm": ("sbm", "drc", "rrao"),
    "vertex": ("vertex",),
    "fuller": ("fuller", "credit"),
    "simplified": ("simplified",),
    "banking_book": ("credit",),
}
_FULL_METHODS = ("vertex", "sbm", "fuller")  # each has a section of its own name


def _known_method(name: str) -> str:
    require(name in SECTIONS_OF_METHOD, f"no method '{name}': use {', '.join(SECTIONS_OF_METHOD)}")
    return name


class MethodNames(Model):
    """The method that computes each standardised approach. An approach with no name is not offered."""

    sa: Annotated[str, AfterValidator(_known_method)] | None = None
    ssa: Literal["simplified"] | None = None


def implied_methods(sections: Mapping[str, object]) -> dict[str, str] | None:
    """Give the methods of a rulebook that names none, by approach, or None if its sections leave it open.

    This is the only place that infers a method from sections. Users' files and the rulebooks in lakes
    rely on it, so it must not change, and a further method is chosen by its name alone.
    """
    present = {name for name, rules in sections.items() if rules is not None}
    full_methods = [name for name in _FULL_METHODS if name in present]
    if len(full_methods) > 1:
        return None
    if full_methods and "simplified" in present:
        return {"sa": full_methods[0], "ssa": "simplified"}
    if full_methods:
        return {"sa": full_methods[0]}
    if "simplified" in present:
        return {"sa": "simplified"}
    if "credit" in present:
        return {"sa": "banking_book"}
    return {}


def without_implied_methods(content: Mapping[str, object]) -> dict[str, object]:
    """Give a rulebook's content without `methods` if they say no more than its sections do."""
    names = content.get("methods")
    if isinstance(names, dict):
        names = {approach: name for approach, name in names.items() if name is not None}
    is_implied = names == implied_methods(content)
    return {key: value for key, value in content.items() if key != "methods" or not is_implied}
