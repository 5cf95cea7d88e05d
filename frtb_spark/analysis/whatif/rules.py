"""`--set`: figures of a run's rulebook, each found by its dotted path and given another value."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import reduce
from typing import Any, NamedTuple

from frtb_spark.analysis.whatif.proposal import Assumptions
from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import merged
from frtb_spark.lake.published import PublishedRun
from frtb_spark.rules.methods import SECTIONS_OF_METHOD
from frtb_spark.rules.rulebook import Rulebook, with_overrides

_NO_FIGURES = {
    "name": "only names the rulebook",
    "methods": "chooses the methods: to see another's capital, use frtb compare",
    "dated": "has been applied to the run's date already: set the figure itself",
}
_OF_NO_CAPITAL = ("rwa_factor", "returns", "cautions", "citations")
_OF_MODELS = ("shortfall", "models", "default_model")
_OF_EVERY_METHOD = ("sbm.pegs",)  # The simplified approach matches pegged currencies.
_LONGEST_VALUE = 100
_MOST_SUGGESTED = 5


class _Entry(NamedTuple):
    """A section or a figure. A key, such as a tenor, may have a dot of its own, so a path cannot be split."""

    keys: tuple[str, ...]
    value: Any


def _entries(content: Mapping[str, Any], above: tuple[str, ...] = ()) -> Iterator[_Entry]:
    for key, value in content.items():
        yield _Entry((*above, key), value)
        if isinstance(value, dict):
            yield from _entries(value, (*above, key))


def _by_path(rulebook: Rulebook) -> dict[str, _Entry]:
    return {".".join(entry.keys): entry for entry in _entries(json.loads(rulebook.as_json()))}


def _shown(value: object) -> str:
    text = json.dumps(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."


def _advice(path: str, known: Mapping[str, _Entry]) -> str:
    """Suggest the paths that are near an unknown one, and list what its section does have."""
    above = max((one for one in known if path.startswith(f"{one}.")), key=len, default=None)
    section = known[above].value if above else None
    if isinstance(section, list):
        return f" {above} is a list, so give all of it, as in {_shown(section)}."
    offered = [one for one, entry in known.items() if entry.keys[0] not in _NO_FIGURES]
    near = [one for one in offered if one.casefold().endswith(f".{path}".casefold())]
    near = near[:_MOST_SUGGESTED] or get_close_matches(path, offered, 3, 0.7)
    advice = f" Is it {' or '.join(near)}?" if near else ""
    if above is None:
        sections = (one for one in offered if len(known[one].keys) == 1 and known[one].value)
        return f"{advice} It has {', '.join(sections)}."
    if isinstance(section, dict) and section:
        return f"{advice} {above} has {', '.join(section)}."
    return f"{advice} {above} is {_shown(section)}."


def _why_unread(path: str, rulebook: Rulebook, approach: str) -> str | None:
    """Say why a figure cannot move capital under the approach, if its section alone shows that."""
    section = path.split(".", maxsplit=1)[0]
    if section in _OF_NO_CAPITAL:
        return "capital does not depend on it"
    if section in _OF_MODELS and approach != "ima":
        return f"only internal models read it, and this is {approach}"
    sections = {name: SECTIONS_OF_METHOD[method] for name, method in rulebook.methods if method}
    readers = [name for name, read in sections.items() if section in read]
    if readers and approach.replace("ima", "sa") not in readers and not path.startswith(_OF_EVERY_METHOD):
        return f"only {readers[0]} reads it, and this is {approach}"
    return None


def _changes(before: Mapping[str, _Entry], after: Mapping[str, _Entry]) -> Iterator[str]:
    for path, (keys, now) in after.items():
        was = before[path].value if path in before else None
        is_section = isinstance(was, dict) and isinstance(now, dict)
        in_new_section = len(keys) > 1 and not getattr(before.get(".".join(keys[:-1])), "value", None)
        if now != was and not (is_section and was) and not in_new_section:
            yield f"{path} is {_shown(now)}, in place of {_shown(was)}."


def with_figures(assumptions: Assumptions, run: PublishedRun, figures: Mapping[str, Any]) -> Assumptions:
    """Give the assumptions with `figures`, by dotted path, laid over the run's rulebook."""
    if not figures:
        return assumptions
    known, name = _by_path(run.rulebook), run.rulebook.name
    overrides: dict[str, Any] = {}
    for path, value in figures.items():
        if reason := _NO_FIGURES.get(section := path.split(".")[0]):
            raise InputError(f"cannot set {path}: {section} {reason}")
        if path not in known:
            raise InputError(f"{name} has no figure '{path}'.{_advice(path, known)}")
        overrides = merged(overrides, reduce(lambda inner, key: {key: inner}, known[path].keys[::-1], value))
    rulebook = with_overrides(run.rulebook, overrides, f"cannot set that in {name}")
    if (rulebook.methods, rulebook.approaches) != (run.rulebook.methods, run.rulebook.approaches):
        raise InputError(f"cannot set that in {name}: it would change which methods there are")
    now, warnings = _by_path(rulebook), list(assumptions.warnings)
    for path in figures:
        same = "that is its value already" if now.get(path) == known[path] else None
        if reason := same or _why_unread(path, rulebook, str(run.approach)):
            warnings.append(f"setting {path} moves nothing: {reason}")
    return replace(
        assumptions,
        context=replace(assumptions.context, rulebook=rulebook),
        is_changed=True,
        notes=[*assumptions.notes, *_changes(known, now)],
        warnings=warnings,
    )
