"""Whether two runs are small enough for their causes to be given unasked."""

from frtb_spark.analysis.runs import RunPair

# The most that take a few seconds. The models revalue years of scenarios.
MOST_TRADES, MOST_MODELLED_TRADES, MOST_SUPPLIED_ROWS = 2_000, 200, 100_000


def is_small(runs: RunPair) -> bool:
    """Say whether the causes of the change between the runs take only a few seconds."""
    is_modelled = all(run.approach == "ima" for run in runs.both)
    most_trades = MOST_MODELLED_TRADES if is_modelled else MOST_TRADES
    counts = [run.row["row_counts"] for run in runs.both]
    return all(
        rows.get("trades", 0) <= most_trades and rows.get("supplied_sensitivities", 0) <= MOST_SUPPLIED_ROWS
        for rows in counts
    )
