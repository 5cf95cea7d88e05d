from datetime import date

import pytest

from frtb_spark.engine.session import options_set
from frtb_spark.lake.published import Published
from tests.lakes.ageing import aged
from tests.lakes.test_formats import FORMATS, unpacked
from tests.support import TODAY, Bank, frtb, lake_table, select


@pytest.mark.parametrize("version", FORMATS)
def test_the_engine_reproduces_its_last_run_years_later(spark, version, tmp_path):
    run = Published(lake := aged(unpacked(version, tmp_path), 1000)).runs[-1]
    status, _, error = frtb("rerun", run["run_id"], "--lake", lake)
    assert (status, set(run["approaches"])) == (0, {"sa", "ssa", "ima"}), error


@pytest.mark.parametrize("direct_commit_rows", [0, 1_000_000])
def test_the_first_format_gains_the_new_columns_and_keeps_its_runs(spark, direct_commit_rows, tmp_path):
    lake, bank = unpacked(1, tmp_path), Bank({"as_of": date(2024, 1, 17), "rulebook": "bafin-2012"})
    old_capital = lake_table(lake, "capital")
    bank.curve("USD", 0.0).issuer("NAME", rating="BB", spread_curve="none")
    bank.trade("zero_coupon_bond", notional=1e6, maturity="2026-07-17", issuer="NAME", seniority="senior")
    with options_set(spark, {"spark.frtb.directCommitRows": str(direct_commit_rows)}):
        status, _, error = frtb("run", bank.write(tmp_path / "in"), "--lake", lake)
    assert status == 0, error
    positions = lake_table(lake, "factor_positions")
    (debt,) = select(positions, as_of=date(2024, 1, 17), component="drc")
    assert (debt["years"], debt["weighted"]) == pytest.approx((2.5, 0.08 * 1e6))
    assert {row["years"] for row in select(positions, as_of=TODAY)} == {None}
    assert {"rows", "date_format"} <= set(lake_table(lake, "risk_factors").column_names)
    assert "futures_delivery" in lake_table(lake, "legs").column_names
    assert len(select(lake_table(lake, "capital"), as_of=TODAY)) == len(old_capital)
    assert frtb("explain", "--lake", lake, "--as-of", TODAY, "--rulebook", "bafin-2012")[0] == 0
