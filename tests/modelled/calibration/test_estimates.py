"""The period of a calibration, and the rulebook that it writes."""

from datetime import date

import pyarrow as pa
import pytest
import yaml

from frtb_spark import InputError
from frtb_spark.modelled.calibration.estimates import ESTIMATES, rulebook_text
from frtb_spark.modelled.calibration.moves import calibration_days
from tests.support import Bank


@pytest.fixture(scope="module")
def context():
    return Bank({"rulebook": "bafin-2012"}).context()


def test_the_usual_period_has_250_changes_and_a_short_one_is_refused(context):
    assert len(calibration_days(None, 10, context)) == 250 + 10
    with pytest.raises(InputError, match="fewer than 20 changes of 10 day"):
        calibration_days(date(2023, 12, 15), 10, context)


def test_estimates_replace_their_figures_and_the_others_are_named(context):
    row = {"risk_class": "equity", "measure": "delta", "level": "I", "deviation": 0.123456}
    days = calibration_days(None, 10, context)
    text, (warning,) = rulebook_text(pa.Table.from_pylist([row], ESTIMATES), days, 10, context)
    assert yaml.safe_load(text)["fuller"]["deviations"]["equity"]["I"] == 0.1235
    assert " deviations.equity.II," in warning
    assert " deviations.equity.I," not in warning
    with pytest.raises(InputError, match=r"the history of 1 curve\(s\) is unusable"):
        rulebook_text(pa.Table.from_pylist([row, {"error": "a gap"}], ESTIMATES), days, 10, context)
