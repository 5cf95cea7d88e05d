"""The simplified approach, which is Basel 2.5's standardised approach too, as a `Method`."""

from collections.abc import Iterator
from functools import partial

from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.shared.approximations import Approximation, CheckedLegs, convertibles_as_european
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.simplified.charges import across_buckets, within_buckets
from frtb_spark.standardised.simplified.positions import check_trades, positions
from frtb_spark.standardised.simplified.rows import AMOUNTS, KEYS


def simplified_method(rulebook: Rulebook) -> Method:
    """Give the standardised measurement method (MAR40) with a rulebook's figures."""
    rules = rulebook.simplified
    assert rules
    return Method(
        table="simplified_positions",
        netting_keys=KEYS,
        amounts=AMOUNTS,
        from_legs=partial(positions, rules=rules),
        within_buckets=partial(within_buckets, rules=rules),
        across_buckets=partial(across_buckets, rules=rules),
        check_trades=partial(check_trades, rules=rules),
        find_approximations=_approximations,
    )


def _approximations(legs: CheckedLegs) -> Iterator[Approximation]:
    yield convertibles_as_european(legs)
    yield Approximation(
        legs.foreign_paper(lambda issuer: issuer.specific_risk == "exempt"),
        "is not exempt from specific risk, since it is not in its issuer's own currency (MAR40.7)",
    )
