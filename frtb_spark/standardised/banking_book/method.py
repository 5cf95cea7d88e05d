"""The banking-book comparator as a `Method`."""

from functools import partial

from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.banking_book.charges import (
    AMOUNTS,
    NETTING_KEYS,
    across_buckets,
    capital_gradient,
    charged_buckets,
    positions,
)
from frtb_spark.standardised.shared.approximations import approximations_of_obligors
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.shared.traced_buckets import bucket_values


def banking_book_method(rulebook: Rulebook) -> Method:
    """Give the method that charges debt and tranches what they would cost in the banking book."""
    return Method(
        table="simplified_positions",
        netting_keys=NETTING_KEYS,
        amounts=AMOUNTS,
        from_legs=positions,
        within_buckets=partial(bucket_values, formula=charged_buckets),
        across_buckets=across_buckets,
        capital_gradient=capital_gradient,
        find_approximations=approximations_of_obligors,
        cautions=(f"{rulebook.name} charges debt and tranches only, and no market risk",),
    )
