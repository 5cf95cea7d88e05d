"""Each risk factor's row of shocks, and what those rows say about its history."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN, first_names
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.nonmodellable.history import calibrated_history
from frtb_spark.modelled.scenarios.padding import fingerprint
from frtb_spark.modelled.scenarios.plan import CALIBRATION, IDIOSYNCRATIC, REDUCED, STRESS_TESTS, Plan
from frtb_spark.modelled.scenarios.shocks import (
    UnusableSeries,
    absolute_spread_shocks,
    factor_shocks,
    stress_moves,
)
from frtb_spark.modelled.scenarios.stress_tests import WrittenShocks, stress_test_shocks
from frtb_spark.modelled.scenarios.vectors import list_column

# These factor sets may have shocks of their own, each in a column of its name.
SETS_WITH_OWN_SHOCKS = (REDUCED, STRESS_TESTS, IDIOSYNCRATIC, CALIBRATION)
SHOCK_ROWS = pa.schema(
    [
        *schema_of("shocks"),
        ("error", pa.string()),
        ("unusable_series", pa.string()),  # the series that the error is about
        ("reason", pa.string()),  # the error, without its place and series
        ("curve", pa.string()),
        ("fingerprint", pa.string()),  # of an issuer's current shocks, to find those that are another's
        *((factor_set, pa.list_(pa.float64())) for factor_set in SETS_WITH_OWN_SHOCKS),
    ]
)
_STAND_INS = {
    "filled_days": "missing days took the last value",
    "proxied_scenarios": "scenarios took a proxy's move",
}
# The columns that speak of the history.
HISTORY_COLUMNS = (
    "factor_id", "curve", "error", "unusable_series", "reason", "padded_days", "fingerprint", *_STAND_INS,
)  # fmt: skip
_KINDS_OF_ONE_ISSUER = ("credit_spread", "equity_price")


def shock_row(
    factor: RiskFactor, history: pa.Table, plan: Plan, written: WrittenShocks, settings: Settings
) -> pa.Table:
    """Turn a factor's rows of `market` into its row of `SHOCK_ROWS`, which has an `error` if they cannot."""
    row = pa.table({"factor_id": [factor.factor_id]})
    try:
        if plan.is_calibrated(factor):
            dates, shocks, calibration = calibrated_history(factor, history, plan, settings)
        else:
            dates, shocks = plan.dates(plan.set_of(factor)), factor_shocks(factor, history, plan, settings)
            calibration = None
        by_set = {
            CALIBRATION: calibration.as_vector() if calibration else None,
            REDUCED: absolute_spread_shocks(factor, history, plan, settings),
            STRESS_TESTS: stress_test_shocks(factor, history, written, settings),
            IDIOSYNCRATIC: stress_moves(factor, history, plan, settings),
        }
    except UnusableSeries as error:
        fault = {"error": str(error), "unusable_series": error.series.factor_id, "reason": error.reason}
        return build_table(SHOCK_ROWS, row, **fault)
    return build_table(
        SHOCK_ROWS,
        row,
        horizon=plan.horizons[factor.factor_id],
        relative=factor.relative,
        factor_set=plan.set_of(factor) if factor.in_risk_model else None,
        filled_days=shocks.filled_days,
        proxied_scenarios=shocks.proxied_scenarios,
        padded_days=shocks.padded_days,
        curve=factor.name,
        fingerprint=fingerprint(shocks.values[-plan.rules.window :])
        if factor.kind in _KINDS_OF_ONE_ISSUER
        else None,
        dates=list_column([dates]),
        shocks=list_column([shocks.values]),
        **{factor_set: list_column([values]) for factor_set, values in by_set.items() if values is not None},
    )


def check_history(shock_rows: pa.Table) -> list[str]:
    """Refuse history that gives no shocks, and warn of what is doubtful. It reads `HISTORY_COLUMNS`."""
    if errors := sorted(set(filter(None, shock_rows["error"].to_pylist()))):
        raise InputError(
            "\n  ".join([f"the history of {len(errors)} series is unusable", *errors[:FAULTS_SHOWN]])
        )
    return stand_in_warnings(shock_rows)


def _copied_curves(shock_rows: pa.Table) -> list[str]:
    """Give each group of issuers' curves whose current shocks are the same, as one text."""
    curves: dict[str, set[str]] = defaultdict(set)
    for row in shock_rows.filter(shock_rows["fingerprint"].is_valid()).to_pylist():
        curves[row["fingerprint"]].add(row["curve"])
    return sorted({" = ".join(sorted(names)) for names in curves.values() if len(names) > 1})


def stand_in_warnings(shock_rows: pa.Table) -> list[str]:
    """Warn of the days that were filled or padded, and the moves that are a proxy's or another issuer's."""
    warnings = []
    for column, event in _STAND_INS.items():
        counts = [count for count in shock_rows[column].to_pylist() if count]
        if counts:
            warnings.append(f"{sum(counts):,} {event}, in {len(counts)} risk factor(s): see the shocks table")
    longest_first = shock_rows.sort_by(
        [("padded_days", "descending"), ("factor_id", "ascending")]
    ).to_pylist()
    if padded := [
        f"{row['factor_id']} ({row['padded_days']:,} days)" for row in longest_first if row["padded_days"]
    ]:
        warnings.append(
            f"{len(padded)} risk factor(s) have history that looks padded, and shows too little risk: leave "
            f"out what was not observed, and give a proxy: {first_names(padded)}"
        )
    if copied := _copied_curves(shock_rows):
        warnings.append(
            "some issuers have the same history, so the idiosyncratic risk between them is not charged: give "
            f"each its own prices, or for spreads one spread_curve: {first_names(copied)}"
        )
    return warnings


def shocks_by_factor(shock_rows: pa.Table, column: str = "shocks") -> dict[str, Floats]:
    """Give one column of `SHOCK_ROWS` by factor id, leaving out the factors that have none."""
    return {
        factor_id.as_py(): np.asarray(shocks.values)
        for factor_id, shocks in zip(shock_rows["factor_id"], shock_rows[column], strict=True)
        if shocks.is_valid
    }


def shocks_by_set(shock_rows: pa.Table) -> Mapping[str, Mapping[str, Floats]]:
    """Give the shocks that some factor sets take in place of the usual ones, by set and then by factor."""
    return {factor_set: shocks_by_factor(shock_rows, factor_set) for factor_set in SETS_WITH_OWN_SHOCKS}
