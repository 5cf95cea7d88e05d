"""The default and migration simulations, against closed forms."""

import numpy as np
import pyarrow as pa
import pytest
from scipy import integrate, stats

from frtb_spark import InputError
from frtb_spark.inputs.model_settings import IncrementalRisk
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.modelled.default_risk.defaults import Defaults
from frtb_spark.modelled.default_risk.exposures import EXPOSURES, default_exposures
from frtb_spark.modelled.default_risk.loadings import estimate_loadings
from frtb_spark.modelled.default_risk.migrations import Migrations, period_transitions
from frtb_spark.modelled.default_risk.obligors import obligors_of
from frtb_spark.modelled.default_risk.simulation import Paths
from frtb_spark.rules.rulebook import load_rulebook
from tests import quantlib
from tests.support import Bank, select, total

RULES = load_rulebook("basel-2019").default_model
MIGRATION = {
    "transitions": {"A": [0.9, 0.09, 0.01], "B": [0.05, 0.85, 0.1]},
    "spreads": {"A": 0.01, "B": 0.05},
}


def issuer(name, pd=0.01, loadings=(0.2**0.5, 0.0), country="US", sector="energy", rating="A"):
    return Issuer(
        **dict.fromkeys(Issuer._fields)
        | {
            "issuer_id": name,
            "pd": pd,
            "country": country,
            "sector": sector,
            "rating": rating,
            "country_loading": loadings[0],
            "sector_loading": loadings[1],
        }
    )


def model(issuers, rows, migration=None):
    exposures = pa.Table.from_pylist(
        [{"days": 365, "price": 1.0, "face": 0.0} | row for row in rows], EXPOSURES
    )
    obligors = obligors_of(issuers, {}, RULES)
    return (
        Migrations(obligors, issuers, exposures, RULES, IncrementalRisk(**migration))
        if migration
        else Defaults(obligors, issuers, exposures, RULES)
    )


def losses(of, paths=400_000):
    return of.losses(np.random.default_rng(1), paths)


def test_a_large_uniform_pool_loses_what_vasicek_says():
    pool = [issuer(f"{n:04}") for n in range(2000)]
    paths = Paths(
        model(pool, [{"obligor": one.issuer_id, "loss": 1 / 2000} for one in pool]),
        RULES.model_copy(update={"paths": 300_000}),
    )
    found = paths.quantile(paths.worst(range(paths.blocks)))
    assert found.low <= 0.14553 <= found.high
    assert found.high - found.low < 0.012


def test_the_result_does_not_depend_on_who_runs_which_block():
    pool = [issuer(f"{n:03}") for n in range(300)]
    paths = Paths(
        model(pool, [{"obligor": one.issuer_id, "loss": n - 50.5} for n, one in enumerate(pool)]),
        RULES.model_copy(update={"paths": 50_001}),
    )
    blocks = np.random.default_rng(0).permutation(paths.blocks)
    assert paths.quantile(
        np.concatenate([paths.worst(part) for part in np.array_split(blocks, 4)])
    ) == paths.quantile(paths.worst(range(paths.blocks)))


def test_default_rates_and_joint_defaults_follow_both_factors():
    pool = [
        issuer("a", 0.05, (0.5, 0.3)),
        issuer("b", 0.08, (0.2, 0.6), sector="consumer"),
        issuer("c", 0.06, (-0.3, 0.1)),
        issuer("d", 0.0),
    ]
    outcome = losses(
        model(pool, [{"obligor": name, "loss": 2.0**n} for n, name in enumerate("abcd")])
    ).astype(int)
    defaulted = [(outcome >> n) & 1 for n in range(4)]
    for flags, pd in zip(defaulted, (0.05, 0.08, 0.06, 0.0003), strict=True):  # the last is the floor
        assert flags.mean() == pytest.approx(pd, abs=4 * (pd / len(outcome)) ** 0.5)
    rho = 0.5 * 0.2 + 0.6 * (0.5 * 0.6 + 0.3 * 0.2 + 0.3 * 0.6)
    both = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(stats.norm.ppf([0.05, 0.08]))
    assert (defaulted[0] & defaulted[1]).mean() == pytest.approx(both, rel=0.04)


def test_recovery_is_low_when_defaults_are_many():
    found = losses(
        model([issuer("a", 0.2)], [{"obligor": "a", "seniority": "senior", "loss": 1.0, "face": 1.0}])
    )

    def expected_loss(z):
        pd = stats.norm.cdf((stats.norm.ppf(0.2) - 0.2**0.5 * z) / 0.8**0.5)
        return stats.norm.pdf(z) * pd * (1 - stats.norm.cdf(stats.norm.ppf(0.25) * 1.25**0.5 + 0.5 * z))

    assert found.mean() == pytest.approx(integrate.quad(expected_loss, -8, 8)[0], rel=0.01)
    assert found.mean() > 0.2 * 0.75 * 1.05


@pytest.mark.parametrize("days", [91, 355])
def test_a_hedge_that_matures_early_covers_only_its_own_days(days):
    rows = [{"obligor": "a", "loss": 1.0}, {"obligor": "a", "loss": -1.0, "days": days}]
    found = losses(model([issuer("a", 0.2)], rows), 4_000_000)
    assert found.mean() == pytest.approx(0.2 * (365 - days) / 365, rel=0.015)


def distressed_bank(rulebook="basel-2019", rating="DEFAULTED"):
    bank = Bank({"rulebook": rulebook, "incremental_risk": MIGRATION}).curve("USD", 0.0)
    return bank.issuer("a", rating=rating).curve("a", 0.0, kind="credit_spread")


def bond(bank, notional, price, maturity="2030-01-16"):
    bank.trade(
        "zero_coupon_bond", notional=notional, maturity=maturity, issuer="a", seniority="senior", price=price
    )


def simulated(bank, rating="DEFAULTED", migration=None):
    rows = default_exposures(bank.legs(), bank.context()).to_pylist()
    return losses(model([issuer("a", rating=rating)], rows, migration))


def test_each_bonds_recovery_stops_at_its_own_price():
    """Beside a plain simulation. The obligor is in default, so next month's bond is not repaid."""
    bank = distressed_bank()
    bond(bank, 100, 0.02)
    bond(bank, 50, 0.4, "2024-02-16")
    economy = np.random.default_rng(2).normal(size=400_000)
    recovery = stats.norm.cdf(stats.norm.ppf(0.25) * 1.25**0.5 + 0.5 * economy)
    plain = 100 * np.maximum(0.02 - recovery, 0) + 50 * np.maximum(0.4 - recovery, 0)
    found, shares = simulated(bank), [0.3, 0.5, 0.9, 0.999]
    assert found.min() == pytest.approx(0, abs=1e-6)
    assert np.quantile(found, shares) == pytest.approx(np.quantile(plain, shares), rel=0.02)


def test_a_short_in_the_same_distressed_bond_is_a_whole_hedge():
    bank = distressed_bank()
    bond(bank, 100, 0.2)
    bond(bank, -100, 0.2)
    assert np.abs(simulated(bank)).max() == pytest.approx(0, abs=1e-9)


def test_sold_protection_on_a_distressed_name_never_gains_by_its_default():
    bank = Bank().curve("USD", 0.0).issuer("a", rating="CCC").curve("a", 0.9, kind="credit_spread")
    terms = {"coupon": 0, "start_date": "2024-01-02", "maturity": "2029-01-16"} | quantlib.CDS_TERMS
    bank.trade("cds", notional=100, issuer="a", **terms)
    found = simulated(bank)
    assert 0 <= found.min() < 0.01 < found.max() < 100 + bank.value()


def test_under_incremental_risk_too_a_bond_recovers_no_more_than_its_price():
    bank = distressed_bank("basel-2.5", "B")
    bond(bank, 100, 0.1)
    only_default = {"transitions": {"A": [1, 0, 0], "B": [0, 0.9, 0.1]}, "horizon_months": 12}
    assert np.abs(simulated(bank, "B", MIGRATION | only_default)).max() == pytest.approx(0, abs=1e-6)


def test_many_defaults_of_many_exposures_are_costed_in_slices():
    rows = [{"obligor": "a", "loss": float(day), "days": day} for day in range(1, 366)]
    found = losses(model([issuer("a", 1.0)], rows), 100_000)
    assert found.mean() == pytest.approx(sum(day * day / 365 for day in range(1, 366)), rel=0.005)


def test_an_obligor_without_inputs_is_named():
    with pytest.raises(InputError, match="a need a pd"):
        model([issuer("a", None)], [{"obligor": "a", "loss": 1.0}])
    with pytest.raises(InputError, match="a need country_loading and sector_loading"):
        model([issuer("a", loadings=(None, None))], [])
    with pytest.raises(InputError, match="leave it no risk of its own"):
        model([issuer("a", loadings=(0.7, 0.7))], [])


def test_loadings_are_recovered_from_returns():
    rng = np.random.default_rng(0)
    factors = 0.6**0.5 * rng.normal(size=4000) + 0.4**0.5 * rng.normal(size=(8, 4000))
    pool = {str(n): issuer(str(n), country=str(n % 4), sector=str(n // 4 % 4)) for n in range(320)}
    variance = 0.25 + 0.04 + 2 * 0.6 * 0.1
    returns = {
        name: 0.5 * factors[int(one.country)]
        + 0.2 * factors[4 + int(one.sector)]
        + (1 - variance) ** 0.5 * rng.normal(size=4000)
        for name, one in pool.items()
    }
    country, sector = np.array(list(estimate_loadings(returns, pool, RULES).values())).T
    assert (country**2 + sector**2 + 1.2 * country * sector).mean() == pytest.approx(variance, abs=0.02)
    assert (country > sector).all()


def test_exposures_revalue_options_and_keep_seniority():
    bank = (
        Bank()
        .curve("USD", 0.0)
        .issuer("A")
        .curve("A", 0.0, kind="credit_spread")
        .factor("equity_price", "A", 100, currency="USD")
        .factor("equity_volatility", "A", 0.2)
    )
    bank.trade(
        "zero_coupon_bond", notional=100, maturity="2030-01-16", issuer="A", seniority="covered", price=0.9
    )
    bank.trade(
        "cds",
        notional=-50,
        coupon=0,
        issuer="A",
        start_date="2024-01-02",
        maturity="2024-07-16",
        **quantlib.CDS_TERMS,
    )
    bank.trade(
        "equity_option", underlying="A", quantity=-1, strike=90, maturity="2025-01-16", option_type="put"
    )
    rows, flat = default_exposures(bank.legs(), bank.context()), quantlib.curve({1: 0})
    found = {
        (row["seniority"], row["days"]): (pytest.approx(row["loss"]), row["face"]) for row in select(rows)
    }
    assert found == {
        ("covered", 365): (90, 100),
        ("senior", 182): (-50, -50),
        (None, 365): (90 - quantlib.option("put", 90, "2025-01-16", 100, flat, flat, 0.2).NPV(), 0),
    }


def test_migration_revalues_at_the_new_grades_spread():
    bank = (
        Bank({"rulebook": "basel-2.5", "incremental_risk": MIGRATION})
        .curve("USD", 0.0)
        .issuer("A", spread_curve="none")
    )
    bank.trade("zero_coupon_bond", notional=100, maturity="2026-01-15", issuer="A", seniority="senior")
    rows = default_exposures(bank.legs(), bank.context())
    assert [total(rows, "loss", grade=grade) for grade in ("A", "B", None)] == pytest.approx(
        [0, 100 * (1 - np.exp(-0.08)), 100]
    )


@pytest.mark.parametrize("student_t", [None, 5])
@pytest.mark.parametrize("months", [3, 12])
def test_migration_at_a_constant_level_of_risk(months, student_t):
    settings = MIGRATION | {"horizon_months": months, "student_t": student_t}
    step = period_transitions(IncrementalRisk(**settings))
    yearly = np.linalg.matrix_power(np.vstack([step, [0, 0, 1]]), 12 // months)[:2]
    assert yearly == pytest.approx(np.array(list(MIGRATION["transitions"].values())))
    rows = [
        {"obligor": "b", "grade": "A", "loss": -1.0},
        {"obligor": "b", "seniority": "senior", "loss": 10.0, "face": 8.0},
    ]
    assert losses(model([issuer("b", rating="B+")], rows, settings)).mean() == pytest.approx(
        12 / months * (step[1] @ [-1, 0, 8]), rel=0.02
    )


def test_the_t_copula_has_more_joint_defaults():
    pool, rows = [issuer(name) for name in "ab"], [{"obligor": name, "loss": 1.0} for name in "ab"]
    both = [
        (losses(model(pool, rows, MIGRATION | {"horizon_months": 12, "student_t": t})) == 2).mean()
        for t in (None, 4)
    ]
    assert both[1] > 3 * both[0] > 0
