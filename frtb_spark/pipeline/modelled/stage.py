"""Stage 4: internal models, from the desk tests to the capital figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import stack_tables
from frtb_spark.engine.cache import Cache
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
    no_capital_warning,
)
from frtb_spark.modelled.capital.standardised_parts import (
    comprehensive_risk,
    require_every_desk_nominated,
    split_book,
)
from frtb_spark.modelled.desk_tests.desk_status import DeskStatuses
from frtb_spark.modelled.desk_tests.eligibility import (
    desks_in_firm_shortfall,
    eligibility_warnings,
    modelled_desks,
    with_model_independent_ratios,
)
from frtb_spark.modelled.desk_tests.record import backtest_rows, exceptions_since
from frtb_spark.modelled.nodes import FIRM_NODE
from frtb_spark.modelled.shortfall.stress_period import (
    Search,
    choose_stress_period,
    search_age_warnings,
    why_search_is_unusable,
)
from frtb_spark.modelled.supplied.coverage import SuppliedFigures
from frtb_spark.pipeline.modelled.contributions import model_contributions
from frtb_spark.pipeline.modelled.defaults import DefaultRisk, simulate_default_risk
from frtb_spark.pipeline.modelled.desk_tests import DeskTests, Tested, recent_rows
from frtb_spark.pipeline.modelled.shortfall import Shortfalls, measure_shortfalls
from frtb_spark.pipeline.modelled.simulation import SimulatedBook, plan_book, simulate_book
from frtb_spark.pipeline.modelled.standardised_parts import aggregate_parts
from frtb_spark.pipeline.modelled.stress_capital import stress_losses_of
from frtb_spark.pipeline.modelled.stress_search import latest_search
from frtb_spark.pipeline.modelled.supplied import supplied_figures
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
        book, earlier_search = self._simulate()
        sensitivities = self.standardised.frames.get("sensitivities") if self.standardised else None
        supplied = supplied_figures(self.frames, sensitivities, book.supplied_runs, book.desks, context)
        desk_tests = DeskTests(self.frames, self.earlier_runs, context, self.cache)
        statuses, shortfalls = self._settle_desks(desk_tests.of_desks(), book, earlier_search)
        tested, desks = desk_tests.with_firm(statuses), modelled_desks(statuses, book.desks)
        firm = shortfalls.risk[FIRM_NODE]
        default_risk = simulate_default_risk(self.frames, desks, firm.stress_start, context)
        self.warnings += tested.warnings + eligibility_warnings(desks) + shortfalls.warnings
        self.warnings += supplied.warnings(desks, context) + default_risk.warnings

        multiplier = tested.assessment.firm.multiplier
        today = model_figures(firm, default_risk.quantiles.get(FIRM_NODE), multiplier, rulebook.models, desks)
        model_capital, binding = self._capital(today, desks, supplied, tested.assessment.amber_desks)
        capital = capital_row(binding, rulebook.rwa_factor)

        details = {"shocks": book.shocks, "pnl_vectors": book.vectors}
        if shortfalls.windows is not None:
            details["es_windows"] = shortfalls.windows
        summaries = {
            "daily_pnl": tested.daily_pnl,
            "backtest": backtest_rows(tested.records, rulebook.models.backtest_days),
            "desk_status": tested.assessment.table(),
            "modellability": book.modellability,
            "stress_capital": shortfalls.stress_capital,
            "stress_tests": book.stress_tests,
            "shortfall": shortfalls.shortfall,
            "model_capital": model_capital,
            "charges": in_order_of_charges(stack_tables(CHARGES, [shortfalls.charges, binding])),
            "capital": capital,
        }
        if rulebook.shortfall.is_expected_shortfall:
            summaries |= self._disclosures(tested, shortfalls, default_risk, capital)
            details |= self._contributions(book, shortfalls, default_risk)
        return Outputs(details, summaries, self.warnings)

    @property
    def _standardised_charges(self) -> pa.Table:
        return self.standardised.summaries["charges"] if self.standardised else CHARGES.empty_table()

    def _simulate(self) -> tuple[SimulatedBook, Search | None]:
        """Revalue the book: over all history, or in two windows if an earlier search is to be used."""
        context, settings = self.context, self.context.settings
        planned, search = plan_book(self.frames, context, self.cache), None
        if settings.stress_period == "latest":
            search = latest_search(self.earlier_runs, context)
            if reason := why_search_is_unusable(search, settings.stress_window, planned.plan):
                self.warnings.append(f"{reason}, so this run has searched all history itself")
                search = None
        if search:
            stress_start, _ = choose_stress_period(search.windows, settings.stress_window)
            planned = replace(planned, plan=replace(planned.plan, stress_start=stress_start))
            self.warnings += search_age_warnings(search.as_of, settings.run_date, planned.plan.rules)
        book = simulate_book(planned, self.frames, context, self.cache)
        self.warnings += book.warnings
        return book, search

    def _settle_desks(
        self, statuses: DeskStatuses, book: SimulatedBook, earlier_search: Search | None
    ) -> tuple[DeskStatuses, Shortfalls]:
        """Measure every node, run the test that needs those figures, and measure again if a desk fails it."""
        context = self.context
        stress_losses = stress_losses_of(book, self.frames["stress_losses"], context, self.cache)
        self.warnings += stress_losses.warnings

        def measure(desks: Sequence[str]) -> Shortfalls:
            firm_desks = desks_in_firm_shortfall(desks, book.desks)
            return measure_shortfalls(book, stress_losses, firm_desks, earlier_search, context, self.cache)

        candidates = modelled_desks(statuses, book.desks)
        shortfalls = measure(candidates)
        statuses = with_model_independent_ratios(
            statuses, shortfalls.risk, context.reference.exposure_measures, context.rulebook.models
        )
        remaining = modelled_desks(statuses, book.desks)
        if remaining != candidates:
            shortfalls = measure(remaining)
        return statuses, shortfalls

    def _capital(
        self, today: ModelFigures, desks: Sequence[str], supplied: SuppliedFigures, amber_desks: Sequence[str]
    ) -> tuple[pa.Table, pa.Table]:
        """Give the row of `model_capital`, and the firm's binding `charges`."""
        context, rules = self.context, self.context.rulebook.models
        averages = running_averages(today, recent_rows("model_capital", self.earlier_runs, context), context)
        firm = None
        if uncharged := supplied.why_uncharged(desks):
            self.warnings.append(no_capital_warning(uncharged))
        elif today.default_risk is not None:
            comprehensive = comprehensive_risk(self._standardised_charges, context)
            parts = StandardisedParts()
            if self.standardised:
                split = split_book(desks, supplied.covered(context.rulebook.shortfall), comprehensive)
                parts = aggregate_parts(
                    self.standardised.frames, self.frames["legs"], split, context, self.cache
                )
            firm = firm_capital(CapitalInputs(today, averages, parts, amber_desks, comprehensive), rules)
        self.warnings += average_warnings(averages, context.rulebook) + capital_warnings(firm, rules)
        binding = binding_charges(firm, self._standardised_charges, context.own_multiplier)
        return model_capital_row(today, averages, firm), binding

    def _disclosures(
        self, tested: Tested, shortfalls: Shortfalls, default_risk: DefaultRisk, capital: pa.Table
    ) -> dict[str, pa.Table]:
        first_day = quarter_start(self.context.settings.run_date)
        disclosure = Disclosure(
            assessment=tested.assessment,
            risk=shortfalls.risk,
            default_risk={node: quantile.value for node, quantile in default_risk.quantiles.items()},
            capital=capital["capital"][0].as_py() if len(capital) else None,
        )
        earlier = recent_rows("disclosure_models", self.earlier_runs, self.context)
        return {
            "disclosure_models": disclosure.table_11(
                earlier, exceptions_since(first_day, tested.records), first_day
            ),
            "disclosure_desks": disclosure.desk_report(self._standardised_charges, self.context),
        }

    def _contributions(
        self, book: SimulatedBook, shortfalls: Shortfalls, default_risk: DefaultRisk
    ) -> dict[str, DataFrame]:
        if not self.context.settings.contributions:
            return no_contributions(book.vectors.sparkSession, "tail_losses")
        return model_contributions(book, shortfalls, default_risk.desk_shares, self.context, self.cache)
