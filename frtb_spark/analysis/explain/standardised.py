"""Standardised capital as a tree: from capital through charge, bucket and risk factor to trades."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import pyarrow as pa

from frtb_spark.analysis.explain.lines import Line, largest_lines, paragraphs
from frtb_spark.analysis.question import Question, sql_list
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.arrays import as_floats, with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal, matching
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import STANDALONE_SEPARATOR
from frtb_spark.standardised.sbm.gradient import with_charge
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.totals import total_factor

_WORTH_OPENING = 0.05  # of capital: a smaller charge, bucket or factor is listed, but not broken down
_CHARGE = ("component", "risk_class", "measure")


def _rows_under(line: Line, rows: list[Row], *keys: str) -> list[Row]:
    """Give the rows that agree with `line` in `keys`."""
    return [row for row in rows if all(row[key] == getattr(line, key) for key in keys)]


def _child(parent: Line, level: str) -> Line:
    """Give a line that has its parent's place in the tree, and none of its figures."""
    return Line(
        level,
        component=parent.component,
        risk_class=parent.risk_class,
        measure=parent.measure,
        scenario=parent.scenario,
        bucket=parent.bucket,
        standalone=parent.standalone,
        risk_factor=parent.risk_factor,
    )


def _risk_weight(factor: Row) -> float | None:
    if not factor["amount"] or factor["weighted"] is None or factor["component"] == "drc":
        return None
    return float(factor["weighted"] / factor["amount"])


@dataclass(frozen=True)
class _Tree:
    """Each level's rows come from one query, made when the first line of that level is needed."""

    run: PublishedRun
    question: Question
    capital: float

    @cached_property
    def method(self) -> Method:
        return method_of(self.run.rulebook, str(self.run.approach), self.run.settings.own_multiplier)

    @property
    def position_table(self) -> str:
        """The table of the method's positions or sensitivities, by trade."""
        return self.method.table

    def _before_multipliers(self, rows: pa.Table) -> list[Row]:
        """Give contributions as they add up to their charges, since a multiplier has a line of its own."""
        factor = total_factor(with_columns(rows, scope=self.question.scope), self.method.multipliers)
        return list(
            with_columns(rows, contribution=as_floats(rows["contribution"], 0.0) / factor).to_pylist()
        )

    @cached_property
    def charge_rows(self) -> list[Row]:
        """The binding charges. One whose stand-alone parts bind in several scenarios has no `scenario`."""
        rows = self.question.node_rows(self.run, "charges", binding=True, risk_class=self.question.risk_class)
        merged: dict[tuple[str | None, ...], Row] = {}
        for row in rows.to_pylist():
            key = tuple(row[name] for name in _CHARGE)
            if key in merged:
                merged[key] = {**row, "scenario": None, "amount": row["amount"] + merged[key]["amount"]}
            else:
                merged[key] = row
        return list(merged.values())

    @cached_property
    def binding_bucket_rows(self) -> list[Row]:
        """The buckets of the scenario that binds for each stand-alone part: only that one has slopes."""
        rows = self.question.node_rows(self.run, "buckets", bucket=self.question.bucket).to_pylist()
        binding = {(row["standalone"], row["scenario"]) for row in rows if row["per_k_b"] or row["per_s_b"]}
        if not any(row["standalone"] for row in rows):
            binding = {(None, row["scenario"]) for row in self.charge_rows}
        return [row for row in rows if not row["scenario"] or (row["standalone"], row["scenario"]) in binding]

    @cached_property
    def factor_rows(self) -> list[Row]:
        """The factors that contribute: the largest few of each bucket apart, and the rest summed."""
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
        question, table = self.question, self.position_table
        opened = {
            row["risk_factor"]
            for row in self.factor_rows
            if row["risk_factor"] and self._is_opened(row["contribution"])
        }
        charge_keys = "risk_type" if table == "sensitivities" else "component, risk_class"
        keys = f"{charge_keys}, bucket, risk_factor, standalone"
        trades = self.run.query(
            f"""SELECT * FROM (
                SELECT *, count(*) OVER (PARTITION BY {keys}) AS count,
                    row_number() OVER (PARTITION BY {keys} ORDER BY abs(contribution) DESC, trade_id) AS place
                FROM (
                    SELECT {keys}, desk, trade_id, max(risk_weight) AS risk_weight, sum(amount) AS amount,
                        sum({question.scope}_contribution) AS contribution
                    FROM (SELECT *, {self._standalone_in_sql()} AS standalone FROM {table})
                    WHERE {question.desk_condition(self.run)} AND risk_factor IN {sql_list(opened)}
                    GROUP BY {keys}, desk, trade_id))
            WHERE place <= {question.top}""",
            table,
        )
        trades = with_charge(trades) if table == "sensitivities" else with_columns(trades, measure=None)
        return self._before_multipliers(trades)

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

    def _is_opened(self, contribution: float | None) -> bool:
        return self.question.is_narrowed or abs(contribution or 0) >= _WORTH_OPENING * abs(self.capital)

    def _trade_lines(self, factor: Line) -> list[Line]:
        charge_keys = _CHARGE if self.position_table == "sensitivities" else ("risk_class",)
        rows = [
            row
            for row in _rows_under(
                factor, self.trade_rows, *charge_keys, "bucket", "standalone", "risk_factor"
            )
            if (row["component"] == "drc") == (factor.component == "drc")
        ]
        blank = _child(factor, "trade")
        trades = [
            replace(
                blank,
                desk=row["desk"],
                trade_id=row["trade_id"],
                amount=row["amount"],
                risk_weight=row["risk_weight"],
                contribution=row["contribution"],
            )
            for row in rows
        ]
        count = rows[0]["count"] if rows else 0
        return largest_lines(trades, self.question.top, blank, total=factor.contribution, count=count)

    def _factor_lines(self, bucket: Line, weights_rule: str | None) -> Iterator[Line]:
        rows = _rows_under(bucket, self.factor_rows, *_CHARGE, "bucket", "standalone")
        blank = _child(bucket, "risk_factor")
        factors = [
            replace(
                blank,
                risk_factor=row["risk_factor"],
                amount=row["amount"],
                risk_weight=_risk_weight(row),
                contribution=row["contribution"],
                rule=weights_rule,
            )
            for row in rows
            if row["is_listed"]
        ]
        count = sum(row["count"] for row in rows)
        for line in largest_lines(factors, self.question.top, blank, total=bucket.contribution, count=count):
            yield line
            if line.risk_factor and self._is_opened(line.contribution):
                yield from self._trade_lines(line)

    def _unallocated_bucket_lines(self, charge: Line) -> Iterator[Line]:
        """Give the largest buckets with their own figures, which do not add up to the charge."""
        rows = _rows_under(charge, self.binding_bucket_rows, *_CHARGE)
        for row in sorted(rows, key=lambda row: -abs(row["k_b"]))[: self.question.top * 4]:
            label = " ".join(filter(None, (row["bucket"], row["underlying"], row["step"], row["direction"])))
            line = replace(_child(charge, "bucket"), bucket=label, standalone=row["standalone"])
            yield replace(line, k_b=row["k_b"], s_b=row["s_b"])

    def _bucket_line(
        self, charge: Line, bucket: str | None, standalone: str | None, contribution: float
    ) -> Line:
        line = replace(
            _child(charge, "bucket"), bucket=bucket, standalone=standalone, contribution=contribution
        )
        rows = _rows_under(line, self.binding_bucket_rows, *_CHARGE, "bucket", "standalone")
        if len(rows) != 1:
            return line
        return replace(line, scenario=rows[0]["scenario"], k_b=rows[0]["k_b"], s_b=rows[0]["s_b"])

    def _bucket_lines(self, charge: Line, weights_rule: str | None) -> Iterator[Line]:
        if not self.factor_rows:
            yield from self._unallocated_bucket_lines(charge)
            return
        contributions: dict[tuple[str | None, str | None], float] = defaultdict(float)
        for row in _rows_under(charge, self.factor_rows, *_CHARGE):
            contributions[row["bucket"], row["standalone"]] += row["contribution"]
        buckets = [self._bucket_line(charge, *place, amount) for place, amount in contributions.items()]
        blank = _child(charge, "bucket")
        total = sum(contributions.values())
        for line in largest_lines(buckets, self.question.top, blank, total=total, count=len(buckets)):
            yield line
            if not line.others and self._is_opened(line.contribution):
                yield from self._factor_lines(line, weights_rule)

    def lines(self) -> Iterator[Line]:
        """Give every line, each followed by those that add up to it."""
        question = self.question
        yield Line(
            "capital",
            contribution=self.capital,
            rule=paragraphs(self.run.rulebook, self.position_table, "capital").charge,
        )
        for row in sorted(self.charge_rows, key=lambda row: -abs(row["amount"])):
            cited = paragraphs(
                self.run.rulebook, self.position_table, row["component"], row["risk_class"], row["measure"]
            )
            charge = Line(
                "charge",
                component=row["component"],
                risk_class=row["risk_class"],
                measure=row["measure"],
                scenario=row["scenario"],
                contribution=row["amount"],
                rule=cited.charge,
            )
            below = list(self._bucket_lines(charge, cited.weights)) if self._is_opened(row["amount"]) else []
            if below or not (question.bucket or question.factor):
                yield charge
                yield from below


def standardised_lines(run: PublishedRun, question: Question, capital: float) -> list[Line]:
    """Give the tree of a node's standardised capital, depth first. Refuse a branch that it lacks."""
    lines = list(_Tree(run, question, capital).lines())
    if question.is_narrowed and len(lines) == 1:
        raise InputError(
            f"nothing that contributes to the capital of {question.node} has that class, bucket and factor"
        )
    return lines
