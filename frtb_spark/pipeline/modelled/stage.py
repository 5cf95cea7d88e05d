"""Stage 4: internal models, from the desk tests to the capital figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.modelled.capital.averages import average_warnings, running_averages
from frtb_spark.modelled.capital.disclosure import Disclosure, quarter_start
from frtb_spark.modelled.capital.figures import CapitalInputs, ModelFigures, StandardisedParts
from frtb_spark.modelled.capital.firm_capital import (
    binding_charges,
    capital_row,
    capital_warnings,
    firm_capital,
    model_capital_row,
    model_figures,
)
from frtb_spark.modelled.capital.standardised_parts import (
    comprehensive_risk,
    require_every_desk_nominated,
    split_book,
)
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.desk_tests.desk_status import Assessment, assess, record_warnings
from frtb_spark.modelled.desk_tests.eligibility import (
    desks_in_firm_shortfall,
    eligibility_warnings,
    modelled_desks,
    with_model_independent_ratios,
)
from frtb_spark.modelled.desk_tests.record import (
    RECORD_DAYS,
    BacktestRecord,
    backtest_records,
    exceptions_since,
)
from frtb_spark.modelled.nodes import FIRM_NODE, Node
from frtb_spark.pipeline.modelled.contributions import shortfall_contributions
from frtb_spark.pipeline.modelled.daily import pnl_of_run_date
from frtb_spark.pipeline.modelled.defaults import simulate_default_risk
from frtb_spark.pipeline.modelled.shortfall import Shortfalls, measure_shortfalls
from frtb_spark.pipeline.modelled.simulation import SimulatedBook, simulate_book
from frtb_spark.pipeline.modelled.standardised_parts import aggregate_parts
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.contributions import no_contributions
from frtb_spark.standardised.aggregation import in_order_of_charges
from frtb_spark.standardised.results import CHARGES


@dataclass
class InternalModels:
    """This stage moves one run date's data through the rules of `frtb_spark.modelled`."""

    frames: Mapping[str, DataFrame]  # the run date's inputs and legs
    standardised: Outputs | None
    earlier_runs: EarlierRuns
    context: Context
    cache: Cache
    warnings: list[str] = field(default_factory=list)

    def run(self) -> Outputs:
        """Give the stage's tables and warnings."""
        context, rulebook = self.context, self.context.rulebook
        if self.standardised is None:
            require_every_desk_nominated(
                context.reference.entities, context.reference.nominated, rulebook.name
            )
        book = simulate_book(self.frames, context, self.cache)
        daily_pnl, daily_warnings = pnl_of_run_date(self.frames, self.earlier_runs, context, self.cache)
        records = self._backtest_records(daily_pnl)
        self.warnings += book.warnings + daily_warnings + record_warnings(records, rulebook.models)

        assessment = assess(records, self._recent_rows("desk_status"), context)
        assessment, shortfalls = self._settle_desks(assessment, book)
        desks = modelled_desks(assessment, book.desks)
        self.warnings += eligibility_warnings(desks) + shortfalls.warnings

        default_risk, lacking = simulate_default_risk(
            self.frames["legs"],
            desks,
            self.frames["market"],
            shortfalls.risk[FIRM_NODE].stress_start,
            context,
        )
        self.warnings += lacking
        today = model_figures(
            shortfalls.risk[FIRM_NODE],
            default_risk.get(FIRM_NODE),
            assessment.firm.multiplier,
            rulebook.models,
            has_modelled_desks=bool(desks),
        )
        model_capital, binding = self._capital(today, desks, book.supplied_desks, assessment.amber_desks)
        capital = capital_row(binding, rulebook.rwa_factor)

        details = {"shocks": book.shocks, "pnl_vectors": book.vectors, "es_windows": shortfalls.windows}
        summaries = {
            "daily_pnl": daily_pnl,
            "desk_status": assessment.table(),
            "modellability": book.modellability,
            "stress_capital": shortfalls.stress_capital,
            "stress_tests": book.stress_tests,
            "shortfall": shortfalls.shortfall,
            "model_capital": model_capital,
            "charges": in_order_of_charges(stack_tables(CHARGES, [shortfalls.charges, binding])),
            "capital": capital,
        }
        if rulebook.shortfall.is_expected_shortfall:
            summaries |= self._disclosures(assessment, records, shortfalls, default_risk, capital)
            details |= self._contributions(book, shortfalls)
        return Outputs(details, summaries, self.warnings)

    @property
    def _standardised_charges(self) -> pa.Table:
        return self.standardised.summaries["charges"] if self.standardised else CHARGES.empty_table()

    def _recent_rows(self, table: str) -> pa.Table:
        """Read a table's rows of the dates before the run date, and refuse another currency."""
        run_date = self.context.settings.run_date
        rows = self.earlier_runs.table(
            table, self.context.rulebook.name, run_date - timedelta(RECORD_DAYS), run_date - timedelta(1)
        )
        if others := set(rows["currency"].to_pylist()) - {self.context.reporting_currency}:
            raise InputError(
                f"the lake's recent {table} is in {min(others)}: keep one lake for each reporting currency"
            )
        return rows

    def _backtest_records(self, daily_pnl: pa.Table) -> dict[Node, BacktestRecord]:
        earlier, run_date = self._recent_rows("daily_pnl"), self.context.settings.run_date
        every_day = pa.concat_tables([earlier, build_table(earlier.schema, daily_pnl, as_of=run_date)])
        desk_pnl = self.frames["desk_pnl"].filter(F.col("date") > run_date - timedelta(RECORD_DAYS))
        return backtest_records(every_day, to_arrow(desk_pnl), self.context)

    def _settle_desks(self, assessment: Assessment, book: SimulatedBook) -> tuple[Assessment, Shortfalls]:
        """Measure every node, run the test that needs those figures, and measure again if a desk fails it."""
        context = self.context

        def measure(desks: Sequence[str]) -> Shortfalls:
            firm_desks = desks_in_firm_shortfall(desks, book.desks)
            return measure_shortfalls(book.vectors, firm_desks, book.plan, context, self.cache)

        candidates = modelled_desks(assessment, book.desks)
        shortfalls = measure(candidates)
        assessment = with_model_independent_ratios(
            assessment, shortfalls.risk, context.reference.exposure_measures, context.rulebook.models
        )
        remaining = modelled_desks(assessment, book.desks)
        if remaining != candidates:
            shortfalls = measure(remaining)
        return assessment, shortfalls

    def _capital(
        self,
        today: ModelFigures,
        desks: Sequence[str],
        supplied_desks: Sequence[str],
        amber_desks: Sequence[str],
    ) -> tuple[pa.Table, pa.Table]:
        """Give the row of `model_capital`, and the firm's binding `charges`."""
        context, rules = self.context, self.context.rulebook.models
        averages = running_averages(today, self._recent_rows("model_capital"), context)
        firm = None
        if today.default_risk is not None:
            comprehensive = comprehensive_risk(self._standardised_charges, context)
            parts = StandardisedParts()
            if self.standardised:
                split = split_book(desks, supplied_desks, comprehensive)
                parts = aggregate_parts(
                    self.standardised.frames, self.frames["legs"], split, context, self.cache
                )
            firm = firm_capital(CapitalInputs(today, averages, parts, amber_desks, comprehensive), rules)
        self.warnings += average_warnings(averages, context.rulebook) + capital_warnings(firm, rules)
        return model_capital_row(today, averages, firm), binding_charges(firm, self._standardised_charges)

    def _disclosures(
        self,
        assessment: Assessment,
        records: Mapping[Node, BacktestRecord],
        shortfalls: Shortfalls,
        default_risk: Mapping[Node, Quantile],
        capital: pa.Table,
    ) -> dict[str, pa.Table]:
        first_day = quarter_start(self.context.settings.run_date)
        disclosure = Disclosure(
            assessment=assessment,
            risk=shortfalls.risk,
            default_risk={node: quantile.value for node, quantile in default_risk.items()},
            capital=capital["capital"][0].as_py() if len(capital) else None,
        )
        earlier = self._recent_rows("disclosure_models")
        return {
            "disclosure_models": disclosure.table_11(
                earlier, exceptions_since(first_day, records), first_day
            ),
            "disclosure_desks": disclosure.desk_report(self._standardised_charges, self.context),
        }

    def _contributions(self, book: SimulatedBook, shortfalls: Shortfalls) -> dict[str, DataFrame]:
        if not self.context.settings.contributions:
            return no_contributions(book.vectors.sparkSession, "tail_losses")
        stress_start = shortfalls.risk[FIRM_NODE].stress_start
        return shortfall_contributions(book, shortfalls.node_vectors, stress_start, self.context, self.cache)
