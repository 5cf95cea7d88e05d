"""The arguments of `whatif` that pair names with values: mappings, or texts such as `NAME=VALUE`."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from math import inf
from typing import Any, TypeAlias

import yaml

from frtb_spark.common.errors import InputError

Pairs: TypeAlias = str | Iterable[str] | Mapping[str, Any]

_LARGEST_FACTOR = 1e9


def _pairs(given: Pairs, form: str, split: Callable[[str], tuple[str, Any]]) -> dict[str, Any]:
    """Give the values by name. `split` reads one text, or raises `ValueError` if it is not in the `form`."""
    if isinstance(given, Mapping):
        return {str(name): value for name, value in given.items()}
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        try:
            pairs.append(split(str(text)))
        except (ValueError, yaml.YAMLError):
            raise InputError(f"'{text}' is not in the form {form}") from None
    if repeated := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
        raise InputError(f"'{repeated[0]}' is given twice as {form}")
    return dict(pairs)


def _both_sides(name: str, value: str) -> tuple[str, str]:
    if not (name.strip() and value.strip()):
        raise ValueError
    return name.strip(), value.strip()


def _at_last_sign(text: str) -> tuple[str, str]:
    """Split at the last equals sign, since an id or a name may have one of its own."""
    return _both_sides(*text.rpartition("=")[::2])


def _factor(trade_id: str, factor: Any) -> float:
    try:
        number = inf if isinstance(factor, bool) else float(factor)
    except (TypeError, ValueError):
        number = inf
    if number < 0:
        raise InputError(
            f"cannot scale '{trade_id}' by {factor}: a short is not charged as the opposite of a long, so "
            "remove the trade and add its reverse"
        )
    if not number <= _LARGEST_FACTOR:
        raise InputError(f"cannot scale '{trade_id}' by '{factor}': write a multiple, such as 0.5 for half")
    return number


def factors_asked(scale: Pairs, removed: Iterable[str]) -> dict[str, float]:
    """Give, by trade id, the multiple of its size that stays. That of a removed trade is zero."""
    given = _pairs(scale, "TRADE_ID=FACTOR", _at_last_sign)
    factors = dict.fromkeys(removed, 0.0)
    if both := sorted(factors.keys() & given.keys()):
        raise InputError(f"'{both[0]}' is to be both removed and scaled")
    return factors | {trade_id: _factor(trade_id, factor) for trade_id, factor in given.items()}


def figures_asked(figures: Pairs) -> dict[str, Any]:
    """Give a rulebook's new figures by dotted path. A value in a text is YAML, as in the `rules` setting."""

    def split(text: str) -> tuple[str, Any]:
        path, value = _both_sides(*text.partition("=")[::2])
        # YAML 1.1 takes 1e6 for text.
        return path, float(value) if re.fullmatch(r"-?[\d.]+[eE][-+]?\d+", value) else yaml.safe_load(value)

    return _pairs(figures, "FIGURE=VALUE", split)


def ratings_asked(downgrade: Pairs) -> dict[str, str | None]:
    """Give each name's new rating as it was written, or None for one notch down."""

    def split(text: str) -> tuple[str, str | None]:
        return _at_last_sign(text) if "=" in text else (text, None)

    ratings = _pairs(downgrade, "ISSUER[=RATING]", split)
    return {name: None if rating is None else str(rating) for name, rating in ratings.items()}
