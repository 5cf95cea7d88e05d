"""The largest factors and trades of a portfolio or a business line, for `explain`."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.question import Question, sql_list
from frtb_spark.analysis.recomputing.node_results import NodeResults
from frtb_spark.common.arrays import (
    as_floats,
    build_table,
    choose_text,
    group_codes,
    is_one_of,
    ratio_or_zero,
    repeat_rows,
    stack_tables,
    summed_rows,
    with_columns,
)
from frtb_spark.standardised.aggregation import floor_warnings

_BUCKET = ("component", "risk_class", "measure", "bucket", "standalone")
_SUMS = ("amount", "weighted", "contribution")


def _matching(rows: pa.Table, **equal: object) -> pa.Table:
    """Give the rows that have those of the `equal` values which are not None."""
    for name, value in equal.items():
        rows = rows if value is None else rows.filter(is_one_of(rows[name], value))
    return rows


def _ranked(rows: pa.Table, within: Sequence[str], *ties: str) -> pa.Table:
    """Give each row its `place`, from 1, by the size of its contribution, and its group's `count`."""
    group = group_codes(*(rows[name] for name in within)) if within else np.zeros(len(rows), dtype=np.int64)
    rows = with_columns(rows, group=group, size=np.abs(as_floats(rows["contribution"], 0.0)))
    rows = rows.sort_by(
        [("group", "ascending"), ("size", "descending"), *((tie, "ascending") for tie in ties)]
    )
    counts = np.bincount(group)
    group_of_row, number = repeat_rows(counts)
    return with_columns(rows, place=number + 1, count=counts[group_of_row])


class ComputedResults(NodeResults):
    """A node's results, narrowed and ranked as SQL does it for the nodes whose results a run stores."""

    def table(self, name: str, **equal: object) -> pa.Table:
        """Give the node's `buckets` or `charges`, narrowed by those of `equal` that are not None."""
        return _matching(self.tables[name], **equal)

    @property
    def warnings(self) -> list[str]:
        """What the run would have said of these buckets."""
        return floor_warnings(self.tables["buckets"])

    @property
    def is_allocated(self) -> bool:
        """Whether there are contributions. A run that has none has no risk factors on its rows either."""
        return self.run.is_allocated and self.has_risk

    @cached_property
    def _of_charges(self) -> pa.Table:
        """The desks' netted rows, each under the `component` that it ends up in."""
        return with_columns(self.desk_contributions, component=self.desk_contributions["charge"])

    def largest_factors(self, question: Question) -> pa.Table:
        """Give the factors that contribute: the largest few of each bucket apart, and the rest summed."""
        branch = {
            "risk_class": question.risk_class,
            "bucket": question.bucket,
            "risk_factor": question.factor,
        }
        factors = summed_rows(_matching(self._of_charges, **branch), (*_BUCKET, "risk_factor"), _SUMS)
        factors = _ranked(
            factors.filter(as_floats(factors["contribution"], 0.0) != 0), _BUCKET, "risk_factor"
        )
        is_listed = as_floats(factors["place"]) <= question.top
        names = choose_text(is_listed, factors["risk_factor"], None)
        factors = with_columns(factors, risk_factor=names, is_listed=is_listed, factors=1.0)
        sums = summed_rows(factors, (*_BUCKET, "risk_factor", "is_listed"), (*_SUMS, "factors"))
        return with_columns(sums, count=sums["factors"].cast(pa.int64()))

    def largest_trades(self, factors: Collection[str], keys: Sequence[str], top: int) -> pa.Table:
        """Give the largest trades of those factors, which go by `keys`, each with its factor's `count`."""
        labels = (*keys, "desk", "trade_id")
        numbers = ("risk_weight", "amount", "contribution")
        schema = pa.schema(
            [*((name, pa.string()) for name in labels), *((name, pa.float64()) for name in numbers)]
        )

        def summed(rows: pa.Table) -> pa.Table:
            if "risk_weight" in rows.column_names:
                sums = rows.group_by(labels, use_threads=False).aggregate(
                    [("risk_weight", "max"), ("amount", "sum"), ("contribution", "sum")]
                )
                return build_table(schema, sums.rename_columns([*labels, *numbers]))
            sums = summed_rows(rows, labels, _SUMS)
            amount = as_floats(sums["amount"], 0.0)
            # BaFin's market risk has no weight, and its `weighted` is zero.
            weight = ratio_or_zero(as_floats(sums["weighted"]), amount)
            return build_table(
                schema, sums, risk_weight=pa.array(weight, mask=np.isnan(weight) | (weight == 0))
            )

        by_desk = self.trade_contributions(f"risk_factor IN {sql_list(factors)}")
        trades = _ranked(stack_tables(schema, map(summed, by_desk)), keys, "trade_id")
        return trades.filter(as_floats(trades["place"]) <= top)

    def largest(self, keys: Sequence[str], question: Question) -> pa.Table:
        """Give the largest contributions by `keys`, each with the `count` and the `total` of them all."""
        if not self.is_allocated:
            return pa.table({})
        parts = self.trade_contributions() if "trade_id" in keys else [self._of_charges]
        schema = pa.schema([*((name, pa.string()) for name in keys), ("contribution", pa.float64())])
        narrowed = (_matching(rows, risk_class=question.risk_class) for rows in parts)
        sums = stack_tables(schema, (summed_rows(rows, keys, ["contribution"]) for rows in narrowed))
        total = float(as_floats(sums["contribution"], 0.0).sum())
        return with_columns(_ranked(sums, (), *keys).slice(0, question.top), total=total)
