"""History that is repeated or interpolated is found, and history that was observed is not."""

import numpy as np
import pyarrow.csv
import pytest

from frtb_spark.modelled.scenarios.padding import fingerprint, is_padded
from tests.support import SHARED, needs_shared

WALK = 50 * np.exp(np.random.default_rng(0).normal(0.002, 0.02, 2000).cumsum())
WEEKDAYS = np.busday_offset("2020-01-06", np.arange(421)).astype(float)  # a line on them jumps each Monday


def with_stretch(values):
    return np.concatenate([WALK[:500], values, WALK[500 + len(values) :]]).round(2)


@pytest.mark.parametrize("relative", [True, False])
@pytest.mark.parametrize(
    ("history", "least", "most"),
    [
        (WALK, 0, 0),
        (with_stretch([WALK[500]] * 20), 0, 0),
        (with_stretch([WALK[500]] * 300), 298, 320),
        (with_stretch(np.linspace(WALK[500], WALK[800], 300)), 298, 320),
        (with_stretch(WALK[500:920:21].repeat(21)), 360, 424),
        (with_stretch(np.interp(WEEKDAYS, WEEKDAYS[::21], WALK[500:941:21])[:420]) / 10, 380, 430),
        (np.full(300, 1.0), 298, 298),
    ],
)
def test_padding_is_counted_in_days(history, least, most, relative):
    """Up to ten observed days at either end of a stretch may keep their course by chance, and count."""
    if not relative:
        history = np.log(history)
    assert least <= is_padded(history, relative).sum() <= most


def test_a_gap_is_no_padding():
    assert not is_padded(with_stretch([np.nan] * 300), relative=True).any()


@needs_shared("market")
@pytest.mark.parametrize(("file", "column"), [("DGS1.csv", "DGS1"), ("brent-daily.csv", "Price")])
def test_real_history_is_not_padded_even_at_rates_near_zero(file, column):
    options = pyarrow.csv.ConvertOptions(null_values=["", "."])
    values = pyarrow.csv.read_csv(SHARED / "market" / file, convert_options=options)[column].drop_null()
    assert not is_padded(np.asarray(values)[-4800:], relative=column == "Price").any()


def test_a_copy_has_the_same_fingerprint_at_any_scale():
    moves = [
        fingerprint(prices[1:] / prices[:-1] - 1) for prices in (WALK[:251], 3 * WALK[:251], WALK[1:252])
    ]
    assert moves[0] == moves[1] != moves[2]
    assert fingerprint(np.zeros(250)) is None
