"""Agency ratings on one scale."""

import re
from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")

UNRATED = "UNRATED"
DEFAULTED = "DEFAULTED"
_GRADES = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C"
SCALE = (*_GRADES.split(), DEFAULTED)  # best first
_MOODYS = "AAA AA1 AA2 AA3 A1 A2 A3 BAA1 BAA2 BAA3 BA1 BA2 BA3 B1 B2 B3 CAA1 CAA2 CAA3 CA"
_SPELLINGS = (
    {rating: rating for rating in SCALE}
    | dict(zip(_MOODYS.split(), SCALE, strict=False))
    | {"BAA": "BBB", "BA": "BB", "CAA": "CCC"}
    | dict.fromkeys(("D", "SD", "RD", "DEFAULT"), DEFAULTED)
    | dict.fromkeys((UNRATED, "NR", "WR", "NOTRATED"), UNRATED)
)


def _agency_rating(text: str) -> str:
    # Structured-finance, provisional, unsolicited and watch marks do not change the grade.
    plain = re.sub(r"^\(P\)|\(SF\)|SF$|U$|\*[+-]?$", "", re.sub(r"\s", "", text.upper()))
    plain = re.sub(r"\((LOW|L)\)", "-", re.sub(r"\((HIGH|H)\)", "+", plain))
    plain = plain.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if plain not in _SPELLINGS:
        raise ValueError("is not a long-term agency rating (such as BBB+ or Baa1), UNRATED or DEFAULTED")
    return _SPELLINGS[plain]


def parse_rating(text: str) -> str:
    """Give the rating on `SCALE`, or UNRATED, for one or more agencies' ratings.

    Of two the worse counts, and of more the second best (MAR21.51 FAQ).
    """
    ratings = [_agency_rating(part) for part in re.split(r"[/;]", text)]
    best_first = sorted((rating for rating in ratings if rating != UNRATED), key=SCALE.index)
    if not best_first:
        return UNRATED
    return best_first[1] if len(best_first) > 1 else best_first[0]


def is_rated_at_least(rating: str | None, threshold: str) -> bool:
    """Say whether a rating is `threshold` or better. UNRATED and a blank are not."""
    return rating in SCALE and SCALE.index(rating) <= SCALE.index(threshold)


def by_rating(table: Mapping[str, T], rating: str) -> T | None:
    """Give the entry of the best threshold that `rating` reaches. UNRATED has its own entry, or none."""
    reached = sorted(
        (grade for grade in table if grade in SCALE and is_rated_at_least(rating, grade)), key=SCALE.index
    )
    return table[reached[0]] if reached else table.get(rating)


def is_investment_grade(rating: str) -> bool:
    """Say whether a rating is BBB- or better."""
    return is_rated_at_least(rating, "BBB-")


def letter_grade(rating: str) -> str:
    """Give a rating's row in a table of default risk weights: no notch, and CCC for CC and C."""
    return "CCC" if rating in ("CC", "C") else rating.rstrip("+-")
