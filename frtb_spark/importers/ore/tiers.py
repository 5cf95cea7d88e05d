"""The rank of debt that the id of a credit curve names, as RED:2H6677|SUBLT2|EUR|MM14 does."""

from frtb_spark.importers.ranks import NON_PREFERRED, SENIOR, SUBORDINATED, Rank

_TIERS = {
    **dict.fromkeys(("SNRFOR", "SECDOM"), SENIOR),
    "SNRLAC": NON_PREFERRED,
    **dict.fromkeys(("SUBLT2", "JRSUBUT2", "PREFT1"), SUBORDINATED),
}


def tier_of(curve: str) -> Rank | None:
    """Give the tier among the parts of a curve's id, or None if it names none."""
    return next((_TIERS[part] for part in curve.upper().split("|")[1:] if part in _TIERS), None)
