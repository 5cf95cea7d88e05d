"""The worked example of backtesting and P&L attribution."""

from dataclasses import replace

import pyarrow.csv

from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.desk_tests.desk_status import DeskStatus, assess_desk
from frtb_spark.modelled.desk_tests.record import stored_record
from tests.manual.examples import Example


def test_ten_days_give_the_counts_the_statistics_and_the_zone(tmp_path):
    example = Example("desk-tests")
    settings = Settings(**example.yaml())
    record = stored_record(pyarrow.csv.read_csv(example.write(tmp_path) / "backtest.csv"))
    status = assess_desk(
        replace(record, has_front_office=True),
        previous=DeskStatus("untested"),
        rules=settings.rulebook_in_force().models,
        run_date=settings.run_date,
        review_date=settings.run_date,
    )
    example.shows("Exceptions at 99%", status.exceptions_99)
    example.shows("Exceptions at 97.5%", status.exceptions_97_5)
    example.shows("Spearman", status.spearman)
    example.shows("KS", status.ks)
    assert f"the desk is {status.zone}." in " ".join(example.text.split())
