"""The `market` input through the `columns` setting."""

import pytest

from frtb_spark.api.sources import raw_rows
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.inputs.extracts.history import read_market_input
from frtb_spark.inputs.market.series_columns import SeriesColumn
from tests.support import messages

SERIES = [SeriesColumn("A", "A", None), SeriesColumn("B", "B", None)]


@pytest.fixture
def history(settings_with, tmp_path):
    def values_and_messages(text, rules):
        settings = settings_with(f"{{market: {{{rules}}}}}")
        (tmp_path / "x").write_text(text)
        (raw,) = raw_rows([tmp_path / "x"], settings, "market")
        rows, problems = read_market_input(raw, SERIES, settings, True)
        return rows["value"].to_pylist(), messages(problems)

    return values_and_messages


def test_a_scale_is_for_every_series_of_a_wide_file(history):
    text = "Day,A,B\n2024-01-15,0.5,2\n2024-01-16,,3\n"
    assert history(text, "date: Day, value: {scale: 100}") == ([0.5 * 100, 2 * 100, 3 * 100], [])


def test_a_wide_file_takes_no_rule_for_some_of_its_values(history):
    with pytest.raises(UnreadableFile, match="has a column for each series"):
        history("date,A,B\n2024-01-15,1,2\n", "value: {scale: 100, when: {A: 1}}")


def test_a_unit_that_no_rule_scales_gets_its_warning(history):
    text = "factor_id,date,Px,Unit\nA,2024-01-15,250,pence\n"
    rules = "value: [{from: Px, scale: 0.01, when: {Unit: pence}}, Px]"
    assert history(text, rules) == ([250 / 100], [])
    _, (warning,) = history(f"{text}B,2024-01-15,3,thousands\n", rules)
    assert "were not read: Unit" in warning
