"""Stage 4: internal models, from the desk tests to the capital figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_dates, as_floats, build_table, is_one_of, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import Cache
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.modelled.capital.disclosure import Disclosure, quarter_start
from frtb_spark.modelled.capital.formula import Standardised, averages, capital_parts
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.desk_tests.attribution import AMBER, RED
from frtb_spark.modelled.desk_tests.desk_status import MODELLED_ZONES, assess, exceptions_since
from frtb_spark.pipeline.modelled import daily
from frtb_spark.pipeline.modelled.blocks import modelled_legs, standardised_only
from frtb_spark.pipeline.modelled.defaults import default_risk
from frtb_spark.pipeline.modelled.shortfall import Shortfalls, shortfalls
from frtb_spark.pipeline.modelled.simulation import Simulated, simulated
from frtb_spark.pipeline.modelled.tails import shortfall_contributions
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.contributions import no_contributions
from frtb_spark.pipeline.standardised.stage import aggregated
from frtb_spark.standardised.disclosure import table_10
from frtb_spark.standardised.method import in_order_of_charges, method_of
from frtb_spark.standardised.results import CHARGES, FIRM, capital

_RECORD_DAYS = 430  # calendar days: 250 business days, or twelve whole months and the one before
_MODELLED, _REST = "modelled", "rest"


@dataclass
class InternalModels:
    frames: Mapping[str, DataFrame]  # the run date's inputs and legs
    standardised: Outputs | None
    past: EarlierRuns
    context: Context
    cache: Cache
    warnings: list[str] = field(default_factory=list)
    _exceptions: dict[tuple[str, str], int] = field(default_factory=dict)  # of the quarter

    def _earlier(self, name: str) -> pa.Table:
        today = self.context.settings.run_date
        rows = self.past.table(
            name, self.context.rulebook.name, today - timedelta(_RECORD_DAYS), today - timedelta(1)
        )
        if others := set(rows["currency"].to_pylist()) - {self.context.reporting_currency}:
            raise InputError(
                f"the lake's recent {name} is in {min(others)}: keep one lake for each reporting currency"
            )
        return rows

    def _desk_status(self, today: pa.Table) -> list[dict[str, Any]]:
        earlier, as_of = self._earlier("daily_pnl"), self.context.settings.run_date
        record = pa.concat_tables([earlier, build_table(earlier.schema, today, as_of=as_of)])
        zones = {
            row["node"]: row["zone"]
            for row in self._earlier("desk_status").sort_by("as_of").to_pylist()
            if row["scope"] == "desk"
        }
        supplied = self.frames["desk_pnl"].filter(F.col("date") > as_of - timedelta(_RECORD_DAYS)).toArrow()
        status, warnings = assess(record, supplied, zones, self.context)
        self._exceptions = exceptions_since(quarter_start(as_of), record, supplied, self.context)
        self.warnings += warnings
        return list(status.to_pylist())

    def _shortfalls(self, found: Simulated, status: list[dict[str, Any]]) -> tuple[Shortfalls, list[str]]:
        """Also the desks on internal models, after BCBS 265, 183(d), whose test it adds to `status`."""

        def run() -> tuple[Shortfalls, list[str]]:
            desks = [
                row["node"]
                for row in status
                if row["scope"] == "desk" and row["zone"] in MODELLED_ZONES and row["node"] in found.desks
            ]
            return shortfalls(
                found.vectors, desks or found.desks, found.plan, self.context, self.cache
            ), desks

        (result, desks), rules = run(), self.context.rulebook.models
        threshold, exposures, fails = (
            rules.capital_ratio_threshold,
            self.context.reference.exposure_measures,
            False,
        )
        for row in (
            row
            for row in status
            if rules.formula == "basel-2013" and row["scope"] == "desk" and row["node"] in found.desks
        ):
            if exposure := exposures.get(row["node"]):
                row["capital_ratio"] = (
                    (result.figure("desk", row["node"], "scaled_es") or 0.0)
                    + result.charge("desk", row["node"], "ses")
                ) / exposure
            if threshold and row["node"] in desks:
                if not exposure:
                    raise InputError(
                        f"desks: {row['node']} needs an exposure_measure, since "
                        "capital_ratio_threshold is set"
                    )
                if row["capital_ratio"] < threshold:  # BCBS 265, section 1.3(ii)(a)
                    row |= {"zone": RED, "reason": "model-independent ratio"}
                    fails = True
        result, desks = run() if fails else (result, desks)
        if not desks:
            self.warnings.append(
                "no desk is on internal models: the firm's expected shortfall is of all desks, "
                "and is not in its capital"
            )
        return result, desks

    def _comprehensive_risk(self) -> ComprehensiveRisk | None:
        """Under Basel 2.5, the bank's figure, with the specific charge that floors it."""
        given = self.context.settings.comprehensive_risk
        if not given or self.context.rulebook.models.formula != "basel-2.5":
            return None
        if given.standardised_specific is not None:
            return given
        charges = self.standardised.summaries["charges"] if self.standardised else CHARGES.empty_table()
        own = charges.filter(is_one_of(charges["scope"], FIRM) & is_one_of(charges["risk_class"], "csr_sc"))
        return given.model_copy(update={"standardised_specific": float(as_floats(own["amount"]).sum())})

    def _standardised_parts(self, desks: Sequence[str], with_vectors: Sequence[str]) -> Standardised:
        """One aggregation, in which the two parts of the book stand as entities, and their desks as desks."""
        if self.standardised is None:
            return Standardised()
        method = method_of(self.context.rulebook)
        rows = self.standardised.frames[method.table]
        if self._comprehensive_risk():  # it stands in for the correlation portfolio's specific risk
            rows = rows.filter(F.col("risk_class") != "csr_sc")
        never = (
            self.frames["legs"]
            .filter(standardised_only())
            .select("trade_id", F.lit(True).alias("never"))
            .distinct()
        )
        is_modelled = F.col("desk").isin(list(desks)) & F.col("never").isNull()
        if "risk_type" in rows.columns:
            # Supplied vectors stand in for supplied sensitivities, but not for default or residual risk.
            has_vectors = F.col("desk").isin(list(with_vectors)) & ~F.col("risk_type").rlike(
                "^(DRC|RRAO|CSR_S)"
            )
            is_modelled &= F.col("source_file").isNull() | has_vectors
        part = F.when(is_modelled, _MODELLED).otherwise(_REST)
        parts = rows.join(never, "trade_id", "left").withColumn("desk", F.concat_ws("/", part, "desk"))
        owners = {
            f"{name}/{desk}": name for name in (_MODELLED, _REST) for desk in self.context.reference.entities
        }
        totals = capital(aggregated(parts, method, self.cache, owners).charges, owners, 1.0).to_pylist()
        of = {(row["scope"], row["node"]): row["capital"] for row in totals}
        by_desk = [
            {desk: of["desk", f"{name}/{desk}"] for desk in self.context.reference.entities}
            for name in (_MODELLED, _REST)
        ]
        return Standardised(of[FIRM, FIRM], of["entity", _MODELLED], of["entity", _REST], *by_desk)

    def _capital(
        self,
        found: Simulated,
        result: Shortfalls,
        desks: list[str],
        status: list[dict[str, Any]],
        defaults: Quantile | None,
    ) -> tuple[pa.Table, pa.Table]:
        """The row of `model_capital`, and the firm's binding charges; none if default risk has no model."""
        context, rules = self.context, self.context.rulebook.models
        today: dict[str, Any] = {
            "imcc": result.charge(FIRM, FIRM, "imcc", "latest_stressed_var") * bool(desks),
            "ses": result.charge(FIRM, FIRM, "ses") * bool(desks),
            "var": result.figure(FIRM, FIRM, "es_full_current") if rules.formula == "basel-2.5" else None,
            "reduced_share": None
            if rules.formula == "basel-2.5"
            else result.figure(FIRM, FIRM, "reduced_share"),
            "multiplier": status[0]["multiplier"],
        } | dict(zip(("default_risk", "default_risk_low", "default_risk_high"), defaults or (), strict=False))
        today |= averages(today, self._earlier("model_capital"), context)
        if today["days_averaged"] < rules.average_days:
            self.warnings.append(
                f"the {rules.average_days}-day averages have {today['days_averaged']} day(s) in the lake"
            )
        if today.get("average_reduced_share", 1) < found.plan.rules.reduced_share:
            self.warnings.append(
                f"the reduced set fails its test: its {rules.average_weeks}-week average share is "
                f"{today['average_reduced_share']:.1%}"
            )

        parts: dict[str, float] = {}
        if defaults is None:
            lack = "the incremental_risk setting" if rules.formula == "basel-2.5" else "a pd in issuers"
            self.warnings.append(
                "there is no internal-models capital figure: the book has default risk, and "
                f"its model needs {lack}"
            )
        else:
            amber = [row["node"] for row in status if row["scope"] == "desk" and row["zone"] == AMBER]
            parts, totals = capital_parts(
                today,
                self._standardised_parts(desks, found.supplied_desks),
                amber,
                self._comprehensive_risk(),
                rules,
            )
            today |= totals
            if totals["modelled_share"] < rules.modelled_share:
                self.warnings.append(
                    f"internal models give {totals['modelled_share']:.1%} of capital, under the "
                    f"{rules.modelled_share:.0%} that approval needs"
                )
        charges = [
            {"scope": FIRM, "node": FIRM, "component": name, "amount": amount, "binding": True}
            for name, amount in parts.items()
        ]
        if parts and self.standardised:
            sa = self.standardised.summaries["charges"]
            charges += sa.filter(is_one_of(sa["component"], "switching_surcharge")).to_pylist()
        return pa.Table.from_pylist([today], schema_of("model_capital")), pa.Table.from_pylist(
            charges, CHARGES
        )

    def _disclosures(
        self,
        status: list[dict[str, Any]],
        result: Shortfalls,
        defaults: Mapping[str | None, Quantile],
        totals: pa.Table,
    ) -> dict[str, pa.Table]:
        first, earlier = quarter_start(self.context.settings.run_date), self._earlier("disclosure_models")
        by_node = {("desk", desk) if desk else (FIRM, FIRM): loss[0] for desk, loss in defaults.items()}
        found = Disclosure(
            status, result.shortfall, result.charges, by_node, next(iter(totals["capital"].to_pylist()), None)
        )
        charges = self.standardised.summaries["charges"] if self.standardised else CHARGES.empty_table()
        reference = self.context.reference
        sa = table_10(capital(charges, reference.entities, 1.0), charges, reference.exposure_measures)
        return {
            "disclosure_models": found.table_11(
                earlier.filter(as_dates(earlier["as_of"]) >= np.datetime64(first)), self._exceptions, first
            ),
            "disclosure_desks": found.desk_report(sa, self.context.rulebook.shortfall.rho),
        }

    def run(self) -> Outputs:
        context, reference = self.context, self.context.reference
        if self.standardised is None and (others := reference.entities.keys() - set(reference.nominated)):
            raise InputError(
                f"{context.rulebook.name} has no standardised method here, so desk "
                f"{min(others)} must be nominated"
            )
        found = simulated(self.frames, context, self.cache)
        today, warnings = daily.of_run_date(self.frames, self.past, context, self.cache)
        self.warnings += found.warnings + warnings
        status = self._desk_status(today)
        result, desks = self._shortfalls(found, status)
        self.warnings += result.warnings
        is_shortfall = context.rulebook.shortfall.measure == "es"
        alone = desks if is_shortfall and context.settings.contributions else []
        defaults = default_risk(
            modelled_legs(self.frames["legs"]), desks, alone, self.frames["market"], context
        )
        steps, binding = self._capital(found, result, desks, status, defaults.get(None))
        totals = capital(binding, {}, context.rulebook.rwa_factor).slice(0, min(len(binding), 1))
        details = {"shocks": found.shocks, "pnl_vectors": found.vectors, "es_windows": result.windows}
        summaries = {
            "daily_pnl": today,
            "desk_status": pa.Table.from_pylist(status, schema_of("desk_status")),
            "modellability": found.modellability,
            "stress_capital": result.stress_capital,
            "stress_tests": found.stress_tests,
            "shortfall": result.shortfall,
            "model_capital": steps,
            "charges": in_order_of_charges(stack_tables(CHARGES, [result.charges, binding])),
            "capital": totals,
        }
        if is_shortfall:
            summaries |= self._disclosures(status, result, defaults, totals)
            details |= (
                shortfall_contributions(
                    found, result.by_node, result.shortfall["stress_start"][0].as_py(), context, self.cache
                )
                if context.settings.contributions
                else no_contributions(found.vectors.sparkSession, "tail_losses")
            )
        return Outputs(details, summaries, self.warnings)
