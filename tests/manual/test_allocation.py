"""The worked example of docs/methodology/allocation.md."""

import pytest

from frtb_spark.standardised.allocation import allocated
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import with_pools
from tests.manual.examples import Example
from tests.support import total

EXAMPLE = Example("allocation")


def capital(bank):
    return total(bank.results()["capital"], "capital", scope="firm")


@pytest.mark.parametrize(
    ("settings", "capital_label", "prefix"),
    [({}, "Capital", ""), ({"rulebook": "bafin-2012", "approach": "sa"}, "BaFin capital", "BaFin ")],
)
def test_each_trades_contribution(settings, capital_label, prefix):
    bank = EXAMPLE.bank(**settings)
    context = bank.context()
    method = method_of(context.rulebook, context.approaches[0])
    rows = allocated(with_pools(bank.risk(), {}, {}), bank.results()["buckets"], method)
    EXAMPLE.shows(capital_label, capital(bank))
    for trade_id in ("T1", "T2", "T3"):
        EXAMPLE.shows(prefix + trade_id, total(rows, "contribution", scope="firm", trade_id=trade_id))


def test_closing_the_largest_contributor_saves_nothing():
    bank = EXAMPLE.bank()
    del bank.rows["trades"][0]
    EXAMPLE.shows("Without T1", capital(bank))
