"""Agency ratings on one scale."""

import re
from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")

UNRATED = "UNRATED"
DEFAULTED = "DEFAULTED"
SCALE = (
    *[
        "AAA",
        "AA+",
        "AA",
        "AA-",
        "A+",
        "A",
        "A-",
        "BBB+",
        "BBB",
        "BBB-",
        "BB+",
        "BB",
        "BB-",
        "B+",
        "B",
        "B-",
        "CCC+",
        "CCC",
        "CCC-",
        "CC",
        "C",
    ],
    DEFAULTED,
)
_MOODYS = "AAA AA1 AA2 AA3 A1 A2 A3 BAA1 BAA2 BAA3 BA1 BA2 BA3 B1 B2 B3 CAA1 CAA2 CAA3 CA"
_SPELLINGS = (
    {rating: rating for rating in SCALE}
    | dict(zip(_MOODYS.split(), SCALE, strict=False))
    | {"BAA": "BBB", "BA": "BB", "CAA": "CCC"}
    | dict.fromkeys(("D", "SD", "RD", "DEFAULT"), DEFAULTED)
    | dict.fromkeys((UNRATED, "NR", "WR", "NOTRATED"), UNRATED)
)


def _one_rating(text: str) -> str:
    # Structured-finance, provisional, unsolicited and watch marks do not change the grade.
    plain = re.sub(r"^\(P\)|\(SF\)|SF$|U$|\*[+-]?$", "", re.sub(r"\s", "", text.upper()))
    plain = re.sub(r"\((LOW|L)\)", "-", re.sub(r"\((HIGH|H)\)", "+", plain))
    plain = plain.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if plain not in _SPELLINGS:
        raise ValueError("is not a long-term agency rating (such as BBB+ or Baa1), UNRATED or DEFAULTED")
    return _SPELLINGS[plain]


def parse_rating(text: str) -> str:
    """The rating on `SCALE`, or UNRATED. Of two the worse counts, of more the second best (MAR21.51 FAQ)."""
    ratings = sorted((r for r in map(_one_rating, re.split(r"[/;]", text)) if r != UNRATED), key=SCALE.index)
    return ratings[:2][-1] if ratings else UNRATED


def at_least(rating: str | None, threshold: str) -> bool:
    return rating in SCALE and SCALE.index(rating) <= SCALE.index(threshold)


def by_rating(table: Mapping[str, T], rating: str) -> T | None:
    """The entry of the best threshold that `rating` reaches. UNRATED has an entry of its own, or none."""
    reached = sorted(
        (grade for grade in table if grade in SCALE and at_least(rating, grade)), key=SCALE.index
    )
    return table[reached[0]] if reached else table.get(rating)


def is_investment_grade(rating: str) -> bool:
    return at_least(rating, "BBB-")


def letter_grade(rating: str) -> str:
    """The row of a default risk weight table."""
    return "CCC" if rating in ("CC", "C") else rating.rstrip("+-")
