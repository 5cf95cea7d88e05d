"""What docs/contributing/architecture.md says of the code is so."""

import io
import re
from csv import DictReader

import pyarrow as pa
import pytest

from frtb_spark.instruments.declaration import InstrumentType
from frtb_spark.instruments.trades import Trades
from frtb_spark.instruments.types import TYPES
from tests.support import ROOT, Bank, select, total

PAGE = (ROOT / "docs/contributing/architecture.md").read_text()


def example(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_every_path_that_it_names_exists():
    paths = re.findall(r"`(\w+/[\w/.]*(?:\.py|\.yaml|/))`", PAGE)
    assert len(paths) > 30
    assert [
        path for path in paths if not any((top / path).exists() for top in (ROOT, ROOT / "frtb_spark"))
    ] == []


def test_the_swap_has_the_figures_shown():
    (swap,) = DictReader(io.StringIO(example("csv")))
    bank = Bank().curve("USD", 0.04)
    bank.trade(swap.pop("type"), **swap)
    coupon, (delta,) = select(bank.legs(), kind="fixed")[0], select(bank.risk(), label1="2")
    capital = total(bank.results()["capital"], "capital", scope="firm")
    for figure in (coupon["amount"], coupon["present_value"], delta["amount"], delta["weighted"], capital):
        assert f"{figure:,.0f}" in PAGE


def test_the_new_instrument_is_charged_as_its_payment(monkeypatch):
    names = {"pa": pa, "Trades": Trades, "InstrumentType": InstrumentType}
    exec(example("python"), names)
    monkeypatch.setitem(TYPES, "discount_note", names["DISCOUNT_NOTE"])
    monkeypatch.setattr("frtb_spark.instruments.types._NAMES_BY_KEY", {"discountnote": "discount_note"})
    bank = Bank().curve("USD", 0.0)
    bank.trade("discount_note", notional=1e6, maturity="2025-01-15")
    # A year's delta at zero rates is the notional, at 1.6% over the root of 2 (MAR21.42-44).
    assert total(bank.results()["capital"], "capital", scope="firm") == pytest.approx(
        1e6 * 0.016 / 2**0.5, rel=1e-4
    )
