"""Published and recomputed figures, through the Spark stages."""

import csv
import gzip
import json

import pytest

from frtb_spark import InputError
from tests.support import ROOT, SHARED, Bank, check_frtb_net, frtb, lake_table, needs_shared, select, total


@pytest.fixture(scope="module")
def bcbs_265(compute, tmp_path_factory):
    """Each case is a desk. Rates and spreads are zero, so that amounts are present values."""
    bank = Bank({"rulebook": "basel-2013"}).curve("USD", 0.0).curve("EUR", 0.0).fx("EUR", 1).fx("GBP", 1)
    bank.issuer("GOV", "sovereign", spread_curve="none").issuer("A", spread_curve="none").issuer(
        "B", rating="BBB", spread_curve="none"
    )

    def flow(desk, amount, maturity, currency="USD", issuer="GOV"):
        bank.trade(
            "zero_coupon_bond",
            desk,
            currency,
            notional=amount,
            maturity=maturity,
            issuer=issuer,
            seniority="senior",
            business_day="unadjusted",
        )

    for desk in ("one currency", "two currencies"):
        for amount, maturity in ((1000, "2026-04-16"), (-500, "2026-01-16"), (-300, "2034-01-16")):
            flow(desk, amount, maturity)
    flow("two currencies", 400, "2029-01-16", "EUR")
    for amount, maturity, issuer in (
        (100, "2025-01-16", "A"),
        (100, "2031-01-16", "A"),
        (-200, "2026-01-16", "B"),
    ):
        flow("csr", amount, maturity, issuer=issuer)
    for number, (sector, amount) in enumerate(
        [("consumer", 100), ("consumer", -60), ("utilities", 50), ("energy", 100), ("other", 10)]
    ):
        bank.issuer(f"E{number}", sector).factor("equity_price", f"E{number}", 1, currency="USD")
        bank.trade("equity", "equity", underlying=f"E{number}", quantity=amount)
    bank.trade("fx_cash", "fx", "EUR", notional=100)
    flow("fx", -40, "2029-01-16", "EUR")
    bank.trade("fx_cash", "fx", "GBP", notional=-50)
    for name in ("BRENT", "WTI"):
        bank.factor("commodity_price", name, 1, currency="USD", commodity_group="crude_oil")
    bank.trade("commodity_spot", "oil", underlying="BRENT", quantity=100)
    bank.trade("commodity_future", "oil", underlying="WTI", quantity=-80, strike=1, maturity="2024-10-16")
    flow("default", 200, "2030-01-16", issuer="A")
    flow("default", -100, "2024-07-16", issuer="B")
    return compute(bank.write(tmp_path_factory.mktemp("bcbs"))).results["sa"].summaries["charges"]


@pytest.mark.parametrize(
    ("desk", "component", "risk_class", "expected"),
    [
        ("one currency", "vertex", "girr", 24.3926),
        ("two currencies", "vertex", "girr", 38.5078),
        ("csr", "vertex", "csr_ns", 21.0950),
        ("equity", "vertex", "equity", 66.1523),
        ("fx", "vertex", "fx", 9.6047),
        ("oil", "vertex", "commodity", 37.6962),
        ("default", "drc", "csr_ns", 2.70),
    ],
)
def test_bcbs_265(bcbs_265, desk, component, risk_class, expected):
    assert total(bcbs_265, node=desk, component=component, risk_class=risk_class) == pytest.approx(
        expected, abs=5e-5
    )


def published(file, column):
    with (gzip.open if file.endswith("gz") else open)(SHARED / "market" / file, "rt") as lines:
        return next(float(row[column]) for row in csv.DictReader(lines) if row["Date"] == "2022-12-28")


@needs_shared("market")
@pytest.mark.parametrize(
    ("rulebook", "current", "stressed", "window", "by_class", "imcc"),
    [
        (
            "basel-2019",
            259_272.48,
            610_273.95,
            ("2020-02-18", "2021-02-11"),
            (205_050.50, 86_513.35, 613_540.56),
            757_689.18,
        ),
        (
            "basel-2013",
            260_241.06,
            685_724.95,
            ("2020-01-16", "2021-01-12"),
            (205_050.50, 83_698.83, 733_709.08),
            769_908.32,
        ),
    ],
)
def test_expected_shortfall_on_real_history(
    compute, tmp_path, rulebook, current, stressed, window, by_class, imcc
):
    bank = Bank(
        {
            "as_of": "2022-12-28",
            "rulebook": rulebook,
            "approach": "ima",
            "market_folder": str(SHARED / "market"),
        }
    )
    common = {"reduced_set": True, "currency": "USD"}
    bank.issuer("SP500", "index").factor(
        "equity_price",
        "SP500",
        {},
        source="sp500_index.csv.gz",
        source_column="SP500",
        horizon_category="large_cap",
        **common,
    )
    bank.factor(
        "fx_rate",
        "EUR",
        {},
        quote="direct",
        source="eurofxref-hist.csv",
        source_column="USD",
        horizon_category="fx",
        **common,
    )
    bank.factor(
        "commodity_price",
        "BRENT",
        {},
        commodity_group="crude_oil",
        source="brent-daily.csv",
        source_column="Price",
        horizon_category="energy",
        **common,
    )
    bank.trade("equity", underlying="SP500", quantity=1e6 / published("sp500_index.csv.gz", "SP500"))
    bank.trade("fx_cash", currency="EUR", notional=2e6 / published("eurofxref-hist.csv", "USD"))
    bank.trade("commodity_spot", underlying="BRENT", quantity=-5e5 / published("brent-daily.csv", "Price"))

    found = compute(bank.write(tmp_path)).results["ima"].summaries
    firm = {row["factor_class"]: row for row in select(found["shortfall"], scope="firm")}
    assert (str(firm["all"]["stress_start"]), str(firm["all"]["stress_end"])) == window
    ours = [
        firm["all"]["es_full_current"],
        *(firm[name]["es_reduced_stressed"] for name in ("all", "equity", "fx", "commodity")),
        total(found["charges"], scope="firm", component="imcc"),
    ]
    assert ours == pytest.approx([current, stressed, *by_class, imcc], abs=0.005, rel=0)


@needs_shared("market")
def test_the_public_history_example_finds_a_crisis(compute):
    run = compute(ROOT / "examples/public-history", market_folder=SHARED / "market")
    (firm,) = select(run.results["ima"].summaries["shortfall"], scope="firm", factor_class="all")
    assert str(firm["stress_start"]) <= "2020-03-23" <= str(firm["stress_end"])
    assert firm["es_reduced_stressed"] > firm["es_full_current"] > 0


@needs_shared("market")
def test_the_negative_oil_price_stops_a_relative_shock(compute, tmp_path):
    bank = Bank({"as_of": "2022-12-28", "approach": "ima", "market_folder": str(SHARED / "market")})
    bank.factor(
        "commodity_price",
        "WTI",
        {},
        currency="USD",
        commodity_group="crude_oil",
        source="wti-daily.csv",
        source_column="Price",
        horizon_category="energy",
        reduced_set=True,
    )
    bank.trade("commodity_spot", underlying="WTI", quantity=1)
    with pytest.raises(InputError, match=r"is zero or below on 2020-04-20.*shock to absolute"):
        compute(bank.write(tmp_path))


@needs_shared("cases/frtb-net")
def test_every_frtb_net_case_in_one_run(spark, tmp_path):
    cases = SHARED / "cases/frtb-net/sensitivities.csv"
    status, output, error = frtb(
        "run", cases, "--lake", tmp_path, "--as-of", "2024-04-01", "--format", "json"
    )
    assert status == 0, error
    check_frtb_net(lake_table(tmp_path, "charges").to_pylist())
    assert len(json.loads(output)["capital"]) == 5687 + 1
