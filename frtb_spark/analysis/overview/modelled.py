"""The page's internal models: capital, the stress period, and the desks' tests."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from frtb_spark.analysis.explain.lines import Line
from frtb_spark.analysis.explain.ranking import top_contributors
from frtb_spark.analysis.overview.listing import Listing
from frtb_spark.analysis.overview.standardised import TOP_OF_FIRM
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.arrays import Floats, is_one_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.firm_record import firm_record
from frtb_spark.modelled.desk_tests.record import BacktestRecord, desk_records, stored_record
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.modelled.desk_tests.zones import MODELLED_ZONES
from frtb_spark.modelled.scenarios.plan import ALL, REDUCED
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import tail_weights
from frtb_spark.standardised.results import FIRM, in_order

_MOST_DESKS = 100
_NO_CONCERN = ("green", "not_nominated")
_MOST_WINDOWS = 6000  # more than twenty years of them


@dataclass(frozen=True)
class StressedPnl:
    """The firm's P&L in each scenario of the stress period, with every factor of the reduced set moving."""

    dates: list[date]
    pnl: Floats  # one for each date; a loss is negative
    tail_count: int  # how many of the worst scenarios have a weight


@dataclass(frozen=True)
class AttributionLimits:
    """Where the green and the red zone begin, as Spearman's correlation and the KS distance."""

    green: tuple[float, float]
    red: tuple[float, float]


@dataclass(frozen=True)
class ModelledOverview:
    """The firm's internal-models capital, its stress period, and the desks' tests."""

    measure: str  # of the tail, as the rulebook names it
    capital: float | None
    charges: list[Row]  # the firm's binding rows of `charges`
    shortfall: Row  # the firm's row of `shortfall`, for all classes
    windows: list[Row]  # the firm's rows of `es_windows`, by date; thinned evenly if there are very many
    stressed_pnl: StressedPnl
    backtest: BacktestRecord
    desk_status: Listing[Row]  # the firm's first
    attribution_limits: AttributionLimits | None
    desk_charges: dict[str, float | None]  # before the multiplier
    top_trades: list[Line] | None  # of stressed ES


def _stressed_pnl(run: PublishedRun, desk_status: list[Row], stress_start: date) -> StressedPnl:
    """Sum the P&L of the modelled desks, or of all desks if none is modelled."""
    rules = run.rulebook.shortfall
    shortest_horizon = next(iter(rules.cascade), None)
    vectors = run.table("pnl_vectors", factor_set=REDUCED, factor_class=ALL, horizon=shortest_horizon)
    desks = [row["node"] for row in desk_status if row["scope"] == "desk" and row["zone"] in MODELLED_ZONES]
    is_modelled = is_one_of(vectors["desk"], *desks)
    if is_modelled.any():
        vectors = vectors.filter(is_modelled)
    dates = vectors["dates"][0].as_py()
    first = dates.index(stress_start)
    window = slice(first, first + rules.window)
    return StressedPnl(
        dates=dates[window],
        pnl=as_matrix(vectors["pnl"]).sum(axis=0)[window],
        tail_count=len(tail_weights(rules.window, rules.confidence)),
    )


def _attribution_limits(run: PublishedRun) -> AttributionLimits | None:
    limits = run.rulebook.models.ranks
    if not limits:
        return None
    return AttributionLimits((limits.green_spearman, limits.green_ks), (limits.red_spearman, limits.red_ks))


def _firm_backtest(run: PublishedRun) -> BacktestRecord:
    if run.has("backtest"):
        return stored_record(run.table("backtest", scope=FIRM))
    # A run with no such table is tested again on the lake's daily record.
    daily_pnl, context = run.history("daily_pnl"), run.context()
    desks = desk_records(daily_pnl, run.table("desk_pnl"), context.settings)
    record = firm_record(daily_pnl, desks, ModelScope(run.table("desk_status")), context)
    return record.last(run.rulebook.models.backtest_days)


def _windows(run: PublishedRun, shortfall: Row) -> list[Row]:
    searcher = run.writer_of("es_windows", shortfall["searched_on"])
    windows = searcher.table("es_windows", scope=FIRM).sort_by("window_end")
    stride = len(windows) // _MOST_WINDOWS + 1
    is_stressed = is_one_of(windows["window_start"], shortfall["stress_start"])
    return list(windows.filter((np.arange(len(windows)) % stride == 0) | is_stressed).to_pylist())


def _worst_desks(desk_status: list[Row]) -> Listing[Row]:
    """Keep the firm and the desks in their order. If there are too many, those that pass their tests go."""
    firm, *desks = desk_status
    by_concern = sorted(desks, key=lambda row: (row["zone"] in _NO_CONCERN, -(row["exceptions_99"] or 0)))
    kept = sorted(by_concern[:_MOST_DESKS], key=lambda row: row["node"])
    return Listing([firm, *kept], len(desks) - len(kept))


def modelled_overview(run: PublishedRun) -> ModelledOverview:
    """Read what the page shows of a run under `ima`."""
    desk_status = in_order(run.table("desk_status")).to_pylist()
    (shortfall,) = run.table("shortfall", scope=FIRM, factor_class=ALL).to_pylist()
    desks = run.table("disclosure_desks", scope="desk").to_pylist()
    return ModelledOverview(
        measure=run.rulebook.shortfall.measure,
        capital=next(iter(run.table("capital")["capital"].to_pylist()), None),
        charges=run.table("charges", scope=FIRM, binding=True).to_pylist(),
        shortfall=shortfall,
        windows=_windows(run, shortfall),
        stressed_pnl=_stressed_pnl(run, desk_status, shortfall["stress_start"]),
        backtest=_firm_backtest(run),
        desk_status=_worst_desks(desk_status),
        attribution_limits=_attribution_limits(run),
        desk_charges={row["node"]: row["total_ima"] for row in desks},
        top_trades=top_contributors(run, TOP_OF_FIRM, "trade", "es_stressed") if run.is_allocated else None,
    )
