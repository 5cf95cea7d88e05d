"""Parquet files from pandas read as the same frames do in CSV."""

from datetime import date

import pandas as pd
import pyarrow as pa
import pytest

from frtb_spark.files.parquet import arrow_rows, read_parquet
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn
from tests.support import messages

DAYS = [date(2025, 12, 5), date(2025, 12, 8)]
INDEX = pd.DatetimeIndex(DAYS, name="Date")


@pytest.fixture(params=["file", "table"])
def history(request, tmp_path):
    def read(frame, column):
        frame.to_parquet(file := tmp_path / "f.parquet")
        if request.param == "file":
            raw = read_parquet(file, file)
        else:
            raw = arrow_rows("f", pa.Table.from_pandas(frame))
        table, problems = read_history(raw, [SeriesColumn("BB", column, None)], TextFormat(), date.max)
        observations = zip(table["date"].to_pylist(), table["value"].to_pylist(), strict=True)
        return list(observations), messages(problems)

    return read


@pytest.mark.parametrize("column", ["Close BB", "BB Close", "Close"])
@pytest.mark.parametrize(
    "arrange", [pd.DataFrame.copy, pd.DataFrame.reset_index, lambda frame: frame.swaplevel(axis=1)]
)
def test_columns_with_two_levels_are_two_header_rows(history, column, arrange):
    columns = pd.MultiIndex.from_product([["Open", "Close"], ["AA", "BB", "O'C, D"]])
    frame = pd.DataFrame([[1, 2, 3, 4, 5, 6], [7, 8, 9, 10, 11, 12]], INDEX, columns)
    assert history(arrange(frame), column) == ([(DAYS[0], 5), (DAYS[1], 11)], [])


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("frequency", ["D", "B", "h"])
@pytest.mark.parametrize("name", ["Date", None])
def test_a_period_of_a_day_or_less_gives_its_day(history, frequency, name):
    frame = pd.DataFrame({"Close": [96, 97]}, INDEX.to_period(frequency).rename(name))
    assert history(frame, "Close") == ([(DAYS[0], 96), (DAYS[1], 97)], [])


@pytest.mark.parametrize(("period", "cause"), [("2025-12", "'2025-12' is not a date"), (None, "is blank")])
def test_a_month_or_a_blank_period_is_no_date(history, period, cause):
    frame = pd.DataFrame({"Close": [96]}, pd.PeriodIndex([period], freq="M", name="Date"))
    (fault,) = history(frame, "Close")[1]
    assert cause in fault
