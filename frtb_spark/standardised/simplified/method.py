"""The simplified approach, which is Basel 2.5's standardised approach too, as a `Method`."""

from functools import partial

from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.shared.traced_buckets import bucket_values
from frtb_spark.standardised.simplified.approximations import simplified_approximations
from frtb_spark.standardised.simplified.charges import across_buckets, charged_buckets
from frtb_spark.standardised.simplified.currencies import matched_pairs
from frtb_spark.standardised.simplified.gradient import capital_gradient
from frtb_spark.standardised.simplified.positions import check_trades, positions
from frtb_spark.standardised.simplified.rows import AMOUNTS, KEYS


def simplified_method(rulebook: Rulebook) -> Method:
    """Give the standardised measurement method (MAR40) with a rulebook's figures."""
    rules = rulebook.simplified
    assert rules
    pairs = matched_pairs(rules.fx_reliefs, rulebook.sbm.pegs if rulebook.sbm else {})
    return Method(
        table="simplified_positions",
        netting_keys=KEYS,
        amounts=AMOUNTS,
        from_legs=partial(positions, rules=rules),
        within_buckets=partial(bucket_values, formula=partial(charged_buckets, rules=rules)),
        across_buckets=partial(across_buckets, rules=rules, pairs=pairs),
        capital_gradient=partial(capital_gradient, rules=rules),
        check_trades=partial(check_trades, rules=rules),
        find_approximations=partial(simplified_approximations, rulebook=rulebook),
    )
