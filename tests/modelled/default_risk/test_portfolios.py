"""Which portfolios are simulated, and what each regime's model needs."""

import pyarrow as pa
import pytest

from frtb_spark.modelled.default_risk.exposures import DESK_EXPOSURES
from frtb_spark.modelled.default_risk.portfolios import (
    has_default_model,
    needs_estimated_loadings,
    portfolio_paths,
    stand_alone_desks,
)
from frtb_spark.modelled.default_risk.simulation import portfolio_quantiles, worst_losses
from tests.support import Bank

MIGRATION = {"transitions": {"A": [0.99, 0.01]}, "spreads": {"A": 0.01}}


@pytest.mark.parametrize(
    ("rulebook", "pd", "migration", "expected"),
    [
        ("basel-2019", 0.01, None, True),
        ("basel-2019", None, MIGRATION, False),
        ("basel-2.5", 0.01, None, False),
        ("basel-2.5", None, MIGRATION, True),
    ],
)
def test_each_regime_needs_its_own_inputs(rulebook, pd, migration, expected):
    bank = Bank({"rulebook": rulebook, "incremental_risk": migration}).issuer("X", pd=pd).issuer("Y")
    assert has_default_model(bank.context()) is expected


@pytest.mark.parametrize(
    ("settings", "expected"), [({}, ["A"]), ({"contributions": False}, []), ({"rulebook": "basel-2.5"}, [])]
)
def test_desks_stand_alone_only_for_the_disclosures(settings, expected):
    assert stand_alone_desks(["A"], Bank(settings).context()) == expected


def test_the_firm_nets_its_desks_and_a_desk_stands_alone():
    bank = Bank({"rules": {"default_model": {"paths": 10_000}}})
    context = bank.issuer("X", pd=0.1, country_loading=0.3, sector_loading=0.2).issuer("Unheld").context()
    rows = [
        {"desk": desk, "obligor": "X", "months": 12, "loss": loss, "face": 0}
        for desk, loss in (("Long", 100), ("Short", -30))
    ]
    exposures = pa.Table.from_pylist(rows, DESK_EXPOSURES)
    assert not needs_estimated_loadings(exposures, context)
    by_node = portfolio_paths(exposures, ["Long", "Flat"], {}, context)
    portfolios = list(by_node.values())
    quantiles = portfolio_quantiles(portfolios, worst_losses(portfolios, range(portfolios[0].blocks)))
    assert list(by_node) == [("firm", "firm"), ("desk", "Long")]
    assert [quantile.value for quantile in quantiles] == [100 - 30, 100]
