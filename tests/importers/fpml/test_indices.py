"""ISDA's names of floating rates."""

import pytest

from frtb_spark.importers.fpml.indices import rate_index
from frtb_spark.importers.xml.element import Refusal
from frtb_spark.importers.xml.stream import stream_elements
from tests.importers.fpml.confirmations import length, tag, tags


def read(tmp_path, name):
    path = tmp_path / "rate.xml"
    path.write_text(tag("rate", tags(floatingRateIndex=name, indexTenor=length("3M"))))
    return rate_index(next(stream_elements(path, lambda names: True)))


@pytest.mark.parametrize(
    ("name", "curve"),
    [
        ("EUR-EURIBOR-Telerate", "EUR-EURIBOR-3M"),
        ("AUD-BBR-BBSW", "AUD-BBSW-3M"),
        ("NZD-BBR-FRA", "NZD-BKBM-3M"),
        ("CAD-BA-CDOR", "CAD-CDOR-3M"),
        ("JPY-TIBOR-ZTIBOR", "JPY-EYTIBOR-3M"),
        ("USD-SOFR CME Term", "USD-TERMSOFR-3M"),
        ("USD-SOFR-OIS Compound", "USD-SOFR"),
        ("USD-Federal Funds-H.15-OIS-COMPOUND", "USD-FedFunds"),
        ("EUR-EuroSTR-COMPOUND", "EUR-ESTER"),
        ("GBP-WMBA-SONIA-COMPOUND", "GBP-SONIA"),
        ("JPY-TONA-OIS-COMPOUND", "JPY-TONAR"),
    ],
)
def test_a_rate_is_named_without_its_publisher(tmp_path, name, curve):
    assert read(tmp_path, name).curve == curve


@pytest.mark.parametrize(
    "name", ["EUR-EURIBOR ICE Swap Rate-11:00", "USD-SOFR Average 30D", "USD-Prime-H.15"]
)
def test_a_swap_rate_or_a_published_average_is_not_taken_for_its_index(tmp_path, name):
    with pytest.raises(Refusal, match="is not supported"):
        read(tmp_path, name)
