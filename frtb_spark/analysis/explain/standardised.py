"""Standardised capital as a tree: from capital through charge, bucket and risk factor to trades."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from frtb_spark.analysis.explain.lines import Line, largest_lines, paragraphs
from frtb_spark.analysis.explain.tree_rows import TreeRows
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.sbm.gradient import CHARGE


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


class _Tree(TreeRows):
    """The lines of a node's capital, from its rows."""

    def _trade_lines(self, factor: Line) -> list[Line]:
        charge_keys = CHARGE if self.position_table == "sensitivities" else ("risk_class",)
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
        rows = _rows_under(bucket, self.factor_rows, *CHARGE, "bucket", "standalone")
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
            if line.risk_factor and self.is_opened(line.contribution):
                yield from self._trade_lines(line)

    def _unallocated_bucket_lines(self, charge: Line) -> Iterator[Line]:
        """Give the largest buckets with their own figures, which do not add up to the charge."""
        rows = _rows_under(charge, self.binding_bucket_rows, *CHARGE)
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
        rows = _rows_under(line, self.binding_bucket_rows, *CHARGE, "bucket", "standalone")
        if len(rows) != 1:
            return line
        return replace(line, scenario=rows[0]["scenario"], k_b=rows[0]["k_b"], s_b=rows[0]["s_b"])

    def _bucket_lines(self, charge: Line, weights_rule: str | None) -> Iterator[Line]:
        if not self.factor_rows:
            yield from self._unallocated_bucket_lines(charge)
            return
        contributions: dict[tuple[str | None, str | None], float] = defaultdict(float)
        for row in _rows_under(charge, self.factor_rows, *CHARGE):
            contributions[row["bucket"], row["standalone"]] += row["contribution"]
        buckets = [self._bucket_line(charge, *place, amount) for place, amount in contributions.items()]
        blank = _child(charge, "bucket")
        total = sum(contributions.values())
        for line in largest_lines(buckets, self.question.top, blank, total=total, count=len(buckets)):
            yield line
            if not line.others and self.is_opened(line.contribution):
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
            below = list(self._bucket_lines(charge, cited.weights)) if self.is_opened(row["amount"]) else []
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
