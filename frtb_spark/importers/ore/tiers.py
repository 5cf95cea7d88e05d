"""The rank of debt that the id of a credit curve names, as RED:2H6677|SUBLT2|EUR|MM14 does."""

from typing import NamedTuple


class Tier(NamedTuple):
    """A rank of debt, and the recovery at which swaps on it are usually quoted."""

    seniority: str
    recovery: float


SENIOR = Tier("senior", 0.4)
_TIERS = {
    **dict.fromkeys(("SNRFOR", "SECDOM"), SENIOR),
    "SNRLAC": Tier("non_senior", 0.4),  # senior non-preferred
    **dict.fromkeys(("SUBLT2", "JRSUBUT2", "PREFT1"), Tier("non_senior", 0.2)),
}


def tier_of(curve: str) -> Tier | None:
    """Give the tier among the parts of a curve's id, or None if it names none."""
    return next((_TIERS[part] for part in curve.upper().split("|")[1:] if part in _TIERS), None)
