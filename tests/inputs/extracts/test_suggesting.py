"""The `columns` setting that a file's headers and cells suggest."""

import pytest
import yaml

from frtb_spark.inputs.extracts.suggesting import Sample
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
