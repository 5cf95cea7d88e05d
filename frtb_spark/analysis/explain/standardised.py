"""Standardised capital as a tree: from capital through charge, bucket and risk factor to trades."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from frtb_spark.analysis.explain.computed import ComputedResults
from frtb_spark.analysis.explain.lines import Line, largest_lines, paragraphs
from frtb_spark.analysis.explain.tree_rows import TreeRows
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.sbm.gradient import CHARGE
from frtb_spark.standardised.simplified.rows import BELOW_THRESHOLD, MATCHED

# What says which charge a trade's row is in. In 2013 an option's row may end up in the vertex charge.
_CHARGE_KEYS = {"sensitivities": CHARGE, "positions": ("risk_class",)}


def _rows_under(line: Line, rows: list[Row], *keys: str) -> list[Row]:
    """Give the rows that agree with `line` in `keys`."""
    return [row for row in rows if all(row[key] == getattr(line, key) for key in keys)]


def _rows_of_charge(charge: Line, rows: list[Row]) -> list[Row]:
    """Give a charge's rows. One with no measure has them all, as BaFin's has both delta and vega."""
    return _rows_under(charge, rows, "component", "risk_class", *(["measure"] if charge.measure else []))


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


def _bucket_under(charge: Line, measure: str | None, bucket: str | None, standalone: str | None) -> Line:
    """Give a bucket's line with no figures. It names its measure if the charge does not."""
    line = replace(_child(charge, "bucket"), measure=measure, bucket=bucket, standalone=standalone)
    return line if charge.measure else replace(line, description=measure)


def _risk_weight(factor: Row) -> float | None:
    if not factor["amount"] or not factor["weighted"] or factor["component"] == "drc":
        return None
    return float(factor["weighted"] / factor["amount"])


class _Tree(TreeRows):
    """The lines of a node's capital, from its rows."""

    def _trade_lines(self, factor: Line) -> list[Line]:
        charge_keys = _CHARGE_KEYS.get(self.position_table, ("component", "risk_class"))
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

    def _unallocated_bucket_lines(self, charge: Line, rows: list[Row]) -> Iterator[Line]:
        """Give the largest of these buckets with their own figures, which do not add up to the charge."""
        for row in sorted(rows, key=lambda row: -abs(row["k_b"]))[: self.question.top * 4]:
            label = " ".join(filter(None, (row["bucket"], row["underlying"], row["step"], row["direction"])))
            line = _bucket_under(charge, row["measure"], label, row["standalone"])
            yield replace(line, k_b=row["k_b"], s_b=row["s_b"])

    def _rows_of_bucket(self, bucket: Line) -> list[Row]:
        return _rows_under(bucket, self.binding_bucket_rows, *CHARGE, "bucket", "standalone")

    def _bucket_line(self, bucket: Line, contribution: float) -> Line:
        line, rows = replace(bucket, contribution=contribution), self._rows_of_bucket(bucket)
        if len(rows) != 1:
            return line
        return replace(line, scenario=rows[0]["scenario"], k_b=rows[0]["k_b"], s_b=rows[0]["s_b"])

    def _step_lines(self, bucket: Line) -> list[Line]:
        """Give the parts of a bucket's charge, such as a ladder's disallowances, if it has several."""
        rows = [row for row in self._rows_of_bucket(bucket) if row["step"]]
        return [
            replace(_child(bucket, "step"), description=row["step"], k_b=row["k_b"], s_b=row["s_b"])
            for row in sorted(rows, key=lambda row: (-row["k_b"], row["step"]))
            if row["k_b"] and len(rows) > 1
        ]

    def _bucket_lines(self, charge: Line, weights_rule: str | None) -> Iterator[Line]:
        bucket_rows = _rows_of_charge(charge, self.binding_bucket_rows)
        if not self.factor_rows:
            yield from self._unallocated_bucket_lines(charge, [] if self.question.factor else bucket_rows)
            return
        contributions: dict[Line, float] = defaultdict(float)
        for row in _rows_of_charge(charge, self.factor_rows):
            bucket = _bucket_under(charge, row["measure"], row["bucket"], row["standalone"])
            contributions[bucket] += row["contribution"]
        buckets = [self._bucket_line(bucket, amount) for bucket, amount in contributions.items()]
        blank = _child(charge, "bucket")
        total = sum(contributions.values())
        for line in largest_lines(buckets, self.question.top, blank, total=total, count=len(buckets)):
            yield line
            if not line.others and self.is_opened(line.contribution):
                yield from self._step_lines(line)
                yield from self._factor_lines(line, weights_rule)
        # A relief on currencies has no contribution of its own, but says why theirs are what they are.
        reliefs = [row for row in bucket_rows if row["step"] in (MATCHED, BELOW_THRESHOLD)]
        yield from self._unallocated_bucket_lines(charge, [] if self.question.factor else reliefs)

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


def standardised_lines(
    run: PublishedRun, question: Question, capital: float, computed: ComputedResults | None = None
) -> list[Line]:
    """Give the tree of a node's standardised capital, depth first. Refuse a branch that it lacks."""
    lines = list(_Tree(run, question, capital, computed).lines())
    if question.is_narrowed and len(lines) == 1:
        raise InputError(
            f"nothing that contributes to the capital of {question.node} has that class, bucket and factor"
        )
    return lines
