"""Everything that the report's page shows of one date and rulebook. Amounts are in the reporting currency."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from frtb_spark.analysis.classes import charges_by_class
from frtb_spark.analysis.explain.lines import Line
from frtb_spark.analysis.explain.ranking import top_contributors
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.runs import ReportedRuns, distinct
from frtb_spark.analysis.stamp import Row, Stamp, stamp_of
from frtb_spark.common.arrays import Floats, is_one_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.firm_record import firm_record
from frtb_spark.modelled.desk_tests.record import BacktestRecord, desk_records, stored_record
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.modelled.desk_tests.zones import MODELLED_ZONES
from frtb_spark.modelled.scenarios.plan import ALL, REDUCED
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import tail_weights
from frtb_spark.standardised.results import FIRM, NODE, in_order

_TOP_OF_FIRM = Question(FIRM, FIRM, top=10)
_MOST_REJECTS = 20


@dataclass(frozen=True)
class StandardisedOverview:
    """Standardised capital by node and class, and its largest contributors if it is allocated."""

    approach: str | None
    nodes: list[Row]  # of `capital`, the firm's first
    class_charges: dict[tuple[str, str, str], float]  # by scope, node and broad class
    top_trades: list[Line] | None
    top_factors: list[Line] | None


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
    windows: list[Row]  # the firm's rows of `es_windows`, by date
    stressed_pnl: StressedPnl
    backtest: BacktestRecord
    desk_status: list[Row]  # the firm's first
    attribution_limits: AttributionLimits | None
    desk_charges: dict[str, float | None]  # before the multiplier
    top_trades: list[Line] | None  # of stressed ES


@dataclass(frozen=True)
class DataQuality:
    """How much input a run had, and what was wrong with it."""

    trades: int
    supplied_sensitivities: int
    rejected_rows: int
    first_rejects: list[Row]
    expectations_met: int
    expectations: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Overview:
    """One date and rulebook under both approaches. At least one of them is there."""

    stamp: Stamp
    run_id: str
    engine_version: str
    label: str | None
    cautions: tuple[str, ...]
    standardised: StandardisedOverview | None
    modelled: ModelledOverview | None
    quality: DataQuality


def _standardised(run: PublishedRun) -> StandardisedOverview:
    classes = charges_by_class(run.table("charges"), *NODE).to_pylist()
    return StandardisedOverview(
        approach=run.approach,
        nodes=in_order(run.table("capital")).to_pylist(),
        class_charges={(row["scope"], row["node"], row["broad_class"]): row["amount"] for row in classes},
        top_trades=top_contributors(run, _TOP_OF_FIRM, "trade") if run.is_allocated else None,
        top_factors=top_contributors(run, _TOP_OF_FIRM, "factor") if run.is_allocated else None,
    )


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


def _modelled(run: PublishedRun) -> ModelledOverview:
    desk_status = in_order(run.table("desk_status")).to_pylist()
    (shortfall,) = run.table("shortfall", scope=FIRM, factor_class=ALL).to_pylist()
    desks = run.table("disclosure_desks", scope="desk").to_pylist()
    return ModelledOverview(
        measure=run.rulebook.shortfall.measure,
        capital=next(iter(run.table("capital")["capital"].to_pylist()), None),
        charges=run.table("charges", scope=FIRM, binding=True).to_pylist(),
        shortfall=shortfall,
        windows=run.writer_of("es_windows", shortfall["searched_on"])
        .table("es_windows", scope=FIRM)
        .sort_by("window_end")
        .to_pylist(),
        stressed_pnl=_stressed_pnl(run, desk_status, shortfall["stress_start"]),
        backtest=_firm_backtest(run),
        desk_status=desk_status,
        attribution_limits=_attribution_limits(run),
        desk_charges={row["node"]: row["total_ima"] for row in desks},
        top_trades=top_contributors(run, _TOP_OF_FIRM, "trade", "es_stressed") if run.is_allocated else None,
    )


def _quality(runs: list[PublishedRun]) -> DataQuality:
    """Give the first run's counts and refused rows, and the warnings of all."""
    run = runs[0]
    validations = run.table("validations")
    (counts,) = run.query(
        """SELECT (SELECT count(*) FROM trades) AS trades,
            (SELECT count(*) FROM supplied_sensitivities) AS supplied""",
        "trades",
        "supplied_sensitivities",
    ).to_pylist()
    rejects = run.query(
        f"SELECT * FROM rejects ORDER BY source_file, source_line LIMIT {_MOST_REJECTS}", "rejects"
    )
    return DataQuality(
        trades=counts["trades"],
        supplied_sensitivities=counts["supplied"],
        rejected_rows=run.row["rejected_rows"],
        first_rejects=rejects.to_pylist(),
        expectations_met=int(np.sum(is_one_of(validations["success"], True))),
        expectations=len(validations),
        warnings=distinct(text for reported in runs for text in reported.row["warnings"]),
    )


def overview_of(runs: ReportedRuns) -> Overview:
    """Read from the lake all that the page shows."""
    first = runs.present[0]
    return Overview(
        stamp=stamp_of(first.row),
        run_id=first.row["run_id"],
        engine_version=first.row["engine_version"],
        label=first.settings.label,
        cautions=runs.cautions,
        standardised=_standardised(runs.standardised) if runs.standardised else None,
        modelled=_modelled(runs.modelled) if runs.modelled else None,
        quality=_quality(runs.present),
    )
