"""Which portfolios are simulated, and what each regime's model needs."""

from datetime import date

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.inputs.settings import load_settings
from frtb_spark.modelled.default_risk.exposures import DESK_EXPOSURES
from frtb_spark.modelled.default_risk.loadings import estimation_days
from frtb_spark.modelled.default_risk.portfolios import (
    lacking_for_default_model,
    needs_estimated_loadings,
    portfolio_paths,
    stand_alone_desks,
)
from frtb_spark.modelled.default_risk.simulation import portfolio_quantiles, worst_losses
from tests.support import TODAY, Bank

HELD = {"days": 365, "price": 1.0, "face": 0.0}
MIGRATION = {"transitions": {"A": [0.99, 0.01]}, "spreads": {"A": 0.01}}


@pytest.mark.parametrize(
    ("rulebook", "pd", "migration", "expected"),
    [
        ("basel-2019", 0.01, None, None),
        ("basel-2019", None, MIGRATION, "a pd in issuers, or a rating in pd_by_rating, for X (A)"),
        ("basel-2.5", 0.01, None, "the incremental_risk setting"),
        ("basel-2.5", None, MIGRATION, None),
    ],
)
def test_each_regime_needs_its_own_inputs(rulebook, pd, migration, expected):
    bank = Bank({"rulebook": rulebook, "incremental_risk": migration}).issuer("X", pd=pd).issuer("Y")
    assert lacking_for_default_model(pa.table({"obligor": ["X"]}), bank.context()) == expected


def test_a_pd_is_the_issuers_own_or_else_its_ratings_or_else_its_letter_grades():
    bank = Bank({"pd_by_rating": {"Ba1": 0.1, "BB": 0.3}})
    terms = {
        "own": ("BB+", 0.02),
        "notch": ("BB+", None),
        "grade": ("BB-", None),
        "gone": ("DEFAULTED", None),
    }
    for name, (rating, pd) in terms.items():
        bank.issuer(name, rating=rating, pd=pd, country_loading=0.3, sector_loading=0.2)
    rows = [HELD | {"desk": name, "obligor": name, "loss": 1.0} for name in terms]
    exposures, context = (
        pa.Table.from_pylist(rows, DESK_EXPOSURES),
        bank.issuer("other", rating="B").context(),
    )
    assert lacking_for_default_model(exposures, context) is None
    assert lacking_for_default_model(pa.table({"obligor": ["grade", "other"]}), context).endswith(
        "for other (B)"
    )
    paths = portfolio_paths(exposures, list(terms), {}, context)
    rates = [paths["desk", name].model.losses(np.random.default_rng(0), 200_000).mean() for name in terms]
    assert rates == pytest.approx([0.02, 0.1, 0.3, 1], rel=0.05)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"good": 0.1}, "'good' is not a long-term"),
        ({"Ba1": 0.1, "BB+": 0.2}, "twice"),
        ({"A": 2}, "less than"),
    ],
)
def test_a_bad_table_of_pds_is_refused(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        load_settings(Bank({"pd_by_rating": table}).write(tmp_path), None)


@pytest.mark.parametrize(
    ("rulebook", "stress_start", "first"),
    [
        ("basel-2019", date(2008, 10, 9), date(2007, 10, 10)),
        ("basel-2013", date(2007, 6, 1), date(2006, 6, 1)),
        ("basel-2019", date(2007, 6, 1), date(2007, 1, 3)),  # The 2nd was a day of mourning.
        ("basel-2019", date(2020, 1, 2), date(2014, 1, 16)),
        ("basel-2.5", date(2008, 1, 2), date(2014, 1, 16)),
    ],
)
def test_correlations_are_of_ten_years_and_back_to_the_stress_period(rulebook, stress_start, first):
    days = estimation_days(Bank({"rulebook": rulebook}).context(), stress_start).tolist()
    assert (days[0], days[-1]) == (first, TODAY)


@pytest.mark.parametrize(
    ("settings", "expected"), [({}, ["A"]), ({"contributions": False}, []), ({"rulebook": "basel-2.5"}, [])]
)
def test_desks_stand_alone_only_for_the_disclosures(settings, expected):
    assert stand_alone_desks(["A"], Bank(settings).context()) == expected


def test_the_firm_nets_its_desks_and_a_desk_stands_alone():
    bank = Bank({"rules": {"default_model": {"paths": 10_000}}})
    context = bank.issuer("X", pd=0.1, country_loading=0.3, sector_loading=0.2).issuer("Unheld").context()
    rows = [
        HELD | {"desk": desk, "obligor": "X", "loss": loss} for desk, loss in (("Long", 100), ("Short", -30))
    ]
    exposures = pa.Table.from_pylist(rows, DESK_EXPOSURES)
    assert not needs_estimated_loadings(exposures, context)
    by_node = portfolio_paths(exposures, ["Long", "Flat"], {}, context)
    portfolios = list(by_node.values())
    quantiles = portfolio_quantiles(portfolios, worst_losses(portfolios, range(portfolios[0].blocks)))
    assert list(by_node) == [("firm", "firm"), ("desk", "Long")]
    assert [quantile.value for quantile in quantiles] == [100 - 30, 100]
