"""The banking-book comparator as a `Method`."""

from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.banking_book.charges import (
    AMOUNTS,
    NETTING_KEYS,
    across_buckets,
    positions,
    within_buckets,
)
from frtb_spark.standardised.shared.approximations import approximations_of_obligors
from frtb_spark.standardised.shared.method import Method


def banking_book_method(rulebook: Rulebook) -> Method:
    """Give the method that charges debt and tranches what they would cost in the banking book."""
    return Method(
        table="simplified_positions",
        netting_keys=NETTING_KEYS,
        amounts=AMOUNTS,
        from_legs=positions,
        within_buckets=within_buckets,
        across_buckets=across_buckets,
        find_approximations=approximations_of_obligors,
        cautions=(f"{rulebook.name} charges debt and tranches only, and no market risk",),
    )
