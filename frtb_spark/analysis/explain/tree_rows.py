"""The rows behind each level of a node's standardised capital."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from frtb_spark.analysis.explain.computed import ComputedResults
from frtb_spark.analysis.question import Question, sql_list
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.arrays import as_floats, matching_rows, ratio_or_zero, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal, matching
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import STANDALONE_SEPARATOR
from frtb_spark.standardised.sbm.gradient import CHARGE, with_charge
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.totals import total_factor

_WORTH_OPENING = 0.05  # of capital: a smaller charge, bucket or factor is listed, but not broken down


@dataclass(frozen=True)
class TreeRows:
    """Each level's rows come from one query, made when the first line of that level is needed."""

    run: PublishedRun
    question: Question
    capital: float
    computed: ComputedResults | None = None  # of a node whose results the run does not store

    def _node_rows(self, table: str, **equal: object) -> pa.Table:
        if self.computed:
            return self.computed.table(table, **equal)
        return self.question.node_rows(self.run, table, **equal)

    @cached_property
    def method(self) -> Method:
        """The run's standardised method."""
        return method_of(self.run.rulebook, str(self.run.approach), self.run.settings.own_multiplier)

    @property
    def position_table(self) -> str:
        """The table of the method's positions or sensitivities, by trade."""
        return self.method.table

    def _before_multipliers(self, rows: pa.Table) -> list[Row]:
        """Give contributions as they add up to their charges, since a multiplier has a line of its own."""
        factor = total_factor(with_columns(rows, scope=self.question.scope), self.method.multipliers)
        if self.method.charge_factors:
            buckets, keys = (
                self._node_rows("buckets"),
                ("standalone", "component", "risk_class"),
            )
            own_keys = rows.select(keys).cast(buckets.select(keys).schema)
            factor = factor * self.method.charge_factors(buckets)[matching_rows(buckets, own_keys, keys)]
        contribution = ratio_or_zero(as_floats(rows["contribution"], 0.0), factor)
        return list(with_columns(rows, contribution=contribution).to_pylist())

    @cached_property
    def charge_rows(self) -> list[Row]:
        """The binding charges. One whose stand-alone parts bind in several scenarios has no `scenario`."""
        rows = self._node_rows("charges", binding=True, risk_class=self.question.risk_class)
        merged: dict[tuple[str | None, ...], Row] = {}
        for row in rows.to_pylist():
            key = tuple(row[name] for name in CHARGE)
            if key in merged:
                merged[key] = {**row, "scenario": None, "amount": row["amount"] + merged[key]["amount"]}
            else:
                merged[key] = row
        return list(merged.values())

    @cached_property
    def binding_bucket_rows(self) -> list[Row]:
        """The buckets of the scenario that binds for each stand-alone part: only that one has slopes."""
        rows = self._node_rows("buckets", bucket=self.question.bucket).to_pylist()
        binding = {(row["standalone"], row["scenario"]) for row in rows if row["per_k_b"] or row["per_s_b"]}
        if not any(row["standalone"] for row in rows):
            binding = {(None, row["scenario"]) for row in self.charge_rows}
        return [row for row in rows if not row["scenario"] or (row["standalone"], row["scenario"]) in binding]

    @cached_property
    def factor_rows(self) -> list[Row]:
        """The factors that contribute: the largest few of each bucket apart, and the rest summed."""
        if self.computed:
            is_allocated = self.computed.is_allocated
            return (
                self._before_multipliers(self.computed.largest_factors(self.question)) if is_allocated else []
            )
        if not self.run.has("factor_contributions"):
            return []
        question = self.question
        keys = "component, risk_class, measure, bucket, standalone"
        branch = matching(risk_class=question.risk_class, bucket=question.bucket, risk_factor=question.factor)
        factors = self.run.query(
            f"""SELECT {keys}, CASE WHEN place <= {question.top} THEN risk_factor END AS risk_factor,
                place <= {question.top} AS is_listed, count(*) AS count,
                sum(amount) AS amount, sum(weighted) AS weighted, sum(contribution) AS contribution
            FROM (
                SELECT *, row_number() OVER (
                    PARTITION BY {keys} ORDER BY abs(contribution) DESC, risk_factor) AS place
                FROM factor_contributions
                WHERE {question.node_condition} AND {branch} AND contribution <> 0)
            GROUP BY 1, 2, 3, 4, 5, 6, 7""",
            "factor_contributions",
        )
        return self._before_multipliers(factors)

    @cached_property
    def trade_rows(self) -> list[Row]:
        """The largest trades of each factor that may be opened, each with its factor's count of trades."""
        opened = {
            row["risk_factor"]
            for row in self.factor_rows
            if row["risk_factor"] and self.is_opened(row["contribution"])
        }
        is_sbm = self.position_table == "sensitivities"
        keys = (
            *(["risk_type"] if is_sbm else ["component", "risk_class"]),
            "bucket",
            "risk_factor",
            "standalone",
        )
        if self.computed:
            trades = self.computed.largest_trades(opened, keys, self.question.top)
        else:
            trades = self._stored_trades(opened, ", ".join(keys))
        return self._before_multipliers(with_charge(trades) if is_sbm else with_columns(trades, measure=None))

    def _stored_trades(self, opened: set[str], keys: str) -> pa.Table:
        question, table = self.question, self.position_table
        has_weights = "risk_weight" in schema_of(table).names
        # BaFin's market risk has no weight, and its `weighted` is zero.
        weight = "max(risk_weight)" if has_weights else "nullif(sum(weighted), 0) / nullif(sum(amount), 0)"
        return self.run.query(
            f"""SELECT * FROM (
                SELECT *, count(*) OVER (PARTITION BY {keys}) AS count,
                    row_number() OVER (PARTITION BY {keys} ORDER BY abs(contribution) DESC, trade_id) AS place
                FROM (
                    SELECT {keys}, desk, trade_id, {weight} AS risk_weight, sum(amount) AS amount,
                        sum({question.scope}_contribution) AS contribution
                    FROM (SELECT *, {self._standalone_in_sql()} AS standalone FROM {table})
                    WHERE {question.desk_condition(self.run)} AND risk_factor IN {sql_list(opened)}
                    GROUP BY {keys}, desk, trade_id))
            WHERE place <= {question.top}""",
            table,
        )

    def _standalone_in_sql(self) -> str:
        """Name the stand-alone part of the node that a trade's row is in, as `with_pools` does."""
        fund = "standalone_fund" if self.position_table == "sensitivities" else "CAST(NULL AS STRING)"
        entities = {
            row["standalone"].split(STANDALONE_SEPARATOR)[0] for row in self.factor_rows if row["standalone"]
        }
        if self.question.scope != "firm" or not entities:
            return fund
        separator = literal(STANDALONE_SEPARATOR)
        cases = " ".join(
            f"WHEN desk = {literal(row['desk'])} THEN concat_ws({separator}, {literal(entity)}, {fund})"
            for row in self.run.table("desks").to_pylist()
            if (entity := row["legal_entity"]) in entities
        )
        return f"CASE {cases} ELSE {fund} END" if cases else fund

    def is_opened(self, contribution: float | None) -> bool:
        """Say whether a line is broken down further."""
        return self.question.is_narrowed or abs(contribution or 0) >= _WORTH_OPENING * abs(self.capital)
