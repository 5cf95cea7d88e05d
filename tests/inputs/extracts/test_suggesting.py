"""The `columns` setting that a file's headers and cells suggest."""

import pytest
import yaml

from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.extracts.suggesting import Sample
from frtb_spark.inputs.extracts.units import stated_unit
from frtb_spark.instruments.types import TYPES

OWN = {"trade_id": ["A"], "desk": ["D"], "currency": ["USD"]}


def suggested(cells, table="trades"):
    return "\n".join(Sample(table, cells, None, list(TYPES)).suggestion())


def test_near_names_and_units_are_guessed_and_nothing_is_ignored_unasked():
    text = suggested(OWN | {"type": ["cds"], "Maturty": ["2030-01-01"], "Spread": ["25"], "Who: #1": ["x"]})
    rules = {"maturity": "Maturty", "margin": {"from": "Spread", "scale": 0.0001}}
    assert yaml.safe_load(text) == {"trades": rules}
    assert '# ignore: ["Who: #1"]' in text


@pytest.mark.parametrize(
    ("products", "sizes"), [(["BOND", "CDS"], ["5"]), (["BOND", "XYZ"], ["5"]), (["BOND"], ["-5"])]
)
def test_no_sign_is_suggested_where_buying_may_be_negative_or_amounts_have_signs(products, sizes):
    text = suggested(OWN | {"Product": products, "Nominal": sizes, "Side": ["Buy", "Sell"]})
    assert yaml.safe_load(text)["trades"]["notional"] == "Nominal"
    assert "# Side may be the side" in text


def test_known_headers_and_a_wide_history_need_no_mapping():
    assert suggested(OWN | {"type": ["cds"], "Book": ["trading"]}) == ""
    assert suggested({"Day": ["2024-01-16"], "Close": ["1"]}, "market") == ""


def test_a_wide_history_with_a_mapping_is_not_told_to_ignore_its_series():
    extract = Extract.model_validate({"value": {"from": "value", "scale": 100}})
    assert Sample("market", {"date": ["2024-01-16"], "OIL": ["1"]}, extract, []).suggestion() == []


@pytest.mark.parametrize(
    ("title", "name", "scale"),
    [
        ("Coupon %", "coupon", 1 / 100),
        ("CouponPct", "coupon", 1 / 100),
        ("Clean Price (% of par)", "price", 1 / 100),
        ("Spread (bp)", "margin", 1 / 10_000),
        ("margin_bps", "margin", 1 / 10_000),
        ("Nominal (000s)", "notional", 10**3),
        ("Nominal USD'000", "notional", 10**3),
        ("Notional in thousands", "notional", 10**3),
        ("Notional ($m)", "notional", 10**6),
        ("Face EUR mn", "notional", 10**6),
        ("Notional bn", "notional", 10**9),
    ],
)
def test_the_unit_in_a_header_gives_the_scale_however_small_the_cells(title, name, scale):
    text = suggested(OWN | {"type": ["fixed_bond"], title: ["0.025"]})
    assert yaml.safe_load(text) == {"trades": {name: {"from": title, "scale": scale}}}


@pytest.mark.parametrize("title", ["K", "Rate 3M", "MM Rate", "Pool K", "GBP", "GBP Amount", "Russell 2000"])
def test_an_ordinary_header_states_no_unit(title):
    assert stated_unit(title) is None


def test_a_delta_for_a_basis_point_is_given_no_scale():
    text = suggested({"RiskType": ["GIRR_DELTA"], "Delta (bp)": ["5"]}, "supplied_sensitivities")
    assert yaml.safe_load(text)["sensitivities"]["amount"] == {"from": "Delta (bp)"}
    assert "# scale: ?" in text


def test_only_a_column_that_looks_idle_is_offered_for_ignore():
    cells = {"Outstanding": ["5"], "Call On": ["2030-01-01"], "Leg 2 Basis": ["ACT/360"], "Trader": ["jd"]}
    assert "# ignore: [Trader]" in suggested(OWN | {"type": ["cds"]} | cells)
