"""A whole run under internal models, on a catalogue that has every way of quoting."""

from datetime import timedelta

import numpy as np
import pytest

from frtb_spark.conventions.calendars import business_days
from tests.quantlib import CDS_TERMS
from tests.support import TODAY, Bank, lake_table, select, succeeds, total

DAYS = np.arange("2022-10-03", np.datetime64(TODAY) + 1, dtype="datetime64[D]")
DAYS = DAYS[np.is_busday(DAYS, busdaycal=business_days("NYSE"))].tolist()
SERIES = [
    *(
        ("discount_factor", "USD", np.exp(-0.04 * years), {"tenor": years, "interpolation": "log_linear"})
        for years in (0.5, 2, 10)
    ),
    ("zero_rate", "EUR", 0.02, {"currency": "EUR"}),
    ("fx_rate", "EUR", 1.1, {"quote": "direct"}),
    ("equity_price", "A", 100, {}),
    ("cds_spread", "A", 0.01, {"tenor": 1, "recovery": 0.4}),
    ("cds_spread", "A", 0.02, {"tenor": 5, "recovery": 0.4}),
    ("equity_volatility", "A", 0.3, {"strike": 0.8, "strike_type": "forward_moneyness"}),
    ("equity_volatility", "A", 0.2, {"strike": 1.2, "strike_type": "forward_moneyness"}),
    ("fx_volatility", "EURUSD", 0.12, {"tenor": 1, "strike": -0.25, "strike_type": "forward_delta"}),
    ("fx_volatility", "EURUSD", 0.1, {"tenor": 1, "strike_type": "atm_delta_neutral"}),
    ("fx_volatility", "EURUSD", 0.11, {"tenor": 1, "strike": 0.25, "strike_type": "forward_delta"}),
]


def bank_at(levels):
    rules = {"shortfall": {"search_from": "2022-11-01"}, "default_model": {"paths": 10_000}}
    bank = Bank({"approach": "ima", "smile_rule": "sticky_delta", "rules": rules})
    bank.issuer("A", pd=0.01, country_loading=0.3, sector_loading=0.1)
    for (kind, name, _, terms), level in zip(SERIES, levels, strict=True):
        bank.factor(kind, name, level, **{"currency": "USD", "reduced_set": True} | terms)
    call = {"option_type": "call", "maturity": TODAY + timedelta(300)}
    bank.trade("equity_option", "Shares", underlying="A", quantity=1e3, strike=105, **call)
    bank.trade("fx_option", "FX", underlying="EUR", quantity=1e6, strike=1.17, **call)
    swap = {"start_date": "2023-12-20", "maturity": "2027-12-20", "coupon": 0.01}
    bank.trade("cds", "Credit", issuer="A", notional=1e6, **swap, **CDS_TERMS)
    return bank


def test_each_desks_scenario_is_its_value_on_that_scenarios_quotes(spark, tmp_path):
    today = np.array([level for _, _, level, _ in SERIES])
    walks = np.random.default_rng(3).normal(0, 0.002, (len(SERIES), len(DAYS))).cumsum(axis=1)
    history = today[:, None] * np.exp(walks - walks[:, -1:])
    bank = bank_at([dict(zip(DAYS, row, strict=True)) for row in history])
    # The last series has no real prices, so it is not modellable.
    for factor in bank.rows["risk_factors"][:-1]:
        bank.rows["observations"] += [{"factor_id": factor["factor_id"], "date": day} for day in DAYS[::2]]
    succeeds("run", bank.write(tmp_path / "in"), "--lake", tmp_path / "lake")

    is_difference = np.array([kind in ("zero_rate", "cds_spread") for kind, *_ in SERIES])
    start, end = history[:, -11], history[:, -1]
    moved = np.where(is_difference, today + end - start, today * end / start)
    moved[-1] = today[-1]
    before, after = bank_at(today).legs(), bank_at(moved).legs()
    vectors = lake_table(tmp_path / "lake", "pnl_vectors")
    for desk in ("Shares", "FX", "Credit"):
        (row,) = select(vectors, desk=desk, factor_set="full", factor_class="all", horizon=10)
        expected = total(after, "present_value", desk=desk) - total(before, "present_value", desk=desk)
        assert row["pnl"][-1] == pytest.approx(expected, abs=1e-6)
    stressed = lake_table(tmp_path / "lake", "stress_capital")["factor_id"].to_pylist()
    assert "fx_volatility-EURUSD-1-0.25" in stressed
