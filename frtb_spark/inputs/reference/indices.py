"""The currencies behind an equity index, whose names may trade in other currencies than it is quoted in."""

from collections import defaultdict

from frtb_spark.conventions.countries import domestic_currencies
from frtb_spark.inputs.context import Context


def _weights_looked_through(index: str, context: Context) -> dict[str, float]:
    issuer = context.reference.issuers.get(index)
    is_kept_whole = issuer is None or issuer.look_through is False
    return {} if is_kept_whole else context.reference.constituents.get(index, {})


def foreign_shares(index: str, quoted_in: str, context: Context) -> dict[str, float]:
    """Give the index's weight in each currency but `quoted_in`, by its names' prices in the catalogue.

    It is empty for a single name, and for an index that is kept whole.
    """
    shares: dict[str, float] = defaultdict(float)
    for name, weight in _weights_looked_through(index, context).items():
        curve = context.catalogue.curves.get(("equity", name))
        if curve and curve.currency != quoted_in:
            shares[str(curve.currency)] += weight
    return dict(shares)


def has_names_of_unknown_currency(index: str, quoted_in: str, context: Context) -> bool:
    """Say whether a name has no price to show its currency, and comes from outside `quoted_in`'s area."""
    return any(
        ("equity", name) not in context.catalogue.curves
        and quoted_in not in domestic_currencies(context.reference.issuers[name].country)
        for name in _weights_looked_through(index, context)
    )
