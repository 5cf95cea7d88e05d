"""Trades whose files use one name for two things, or two names for one."""

import pytest

from frtb_spark.importers.importing import import_files
from frtb_spark.importers.translation import Request
from tests.importers.fpml.markets import test_commodity as commodity
from tests.importers.fpml.markets import test_credit as credit
from tests.importers.fpml.markets.support import TODAY, changed, confirmed, document
from tests.importers.fpml.markets.test_equity import OPTION
from tests.importers.support import from_fpml

IN_TONNES = changed(commodity.swap("Last"), "BBL", "MT")


def reasons(*products):
    return [row["reason"] for row in from_fpml(document(*products), str(TODAY), "A").written["imported"]]


def warnings(folder, *products):
    (path := folder / "trades.xml").write_text(document(*products))
    return " ".join(import_files([path], "fpml", Request(TODAY, party="A"), folder / "book").warnings)


def listed(name, exchange, strike):
    return changed(changed(OPTION, "=ACME", f"={name} exchangeId={exchange}"), "=95", f"={strike}")


@pytest.mark.parametrize(
    ("products", "clash"),
    [
        ((IN_TONNES, commodity.swap()), "'OIL' has the unit 'BBL', and was given 'MT'"),
        ((IN_TONNES, commodity.option()), "'OIL' has the unit 'BBL', and was given 'MT'"),
        ((commodity.BULLION, changed(changed(commodity.BULLION, "ozt", "KG"), "=90", "=91")), "unit 'KG'"),
        ((listed("SAN", "XPAR", 90), listed("SAN", "XMAD", 4)), "'SAN' has the exchangeId 'XMAD'"),
    ],
)
def test_a_trade_that_means_another_price_by_the_same_name_is_refused(products, clash):
    first, second = reasons(*products)
    assert first == ""
    assert clash in second


def test_an_isin_is_one_share_on_any_exchange():
    assert reasons(listed("FR0000120578", "XPAR", 90), listed("FR0000120578", "XETR", 91)) == ["", ""]


def test_the_user_is_told_the_unit_of_a_price_and_that_a_day_has_one():
    told = " ".join(confirmed(IN_TONNES).assumptions)
    assert "the price of one MT" in told
    assert "whichever specifiedPrice" in told


def test_a_later_import_in_another_unit_is_warned_of(tmp_path):
    assert "has the unit" not in warnings(tmp_path, IN_TONNES)
    assert "has the unit 'BBL', and an earlier import gave it 'MT'" in warnings(tmp_path, commodity.swap())


def test_one_name_with_and_without_its_id_is_warned_of(tmp_path):
    unidentified = changed(credit.swap(), " entityId=ACME", "")
    assert "'ACME' and 'Acme plc', which do not net" in warnings(tmp_path, credit.swap(), unidentified)
