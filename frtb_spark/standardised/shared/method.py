"""A standardised method as a few kernels and facts, the same in Spark and in one process."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pyarrow as pa

from frtb_spark.common.arrays import Floats
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.standardised.shared.approximations import Approximation, CheckedLegs
from frtb_spark.standardised.totals import Multiplier, node_totals


def _ask_nothing(legs: pa.Table, problems: Problems, context: Context) -> None:
    """Accept every trade that has a value."""


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that a run needs of one method, bound to one rulebook's figures.

    The kernels run in this order: `from_legs`, netting on `netting_keys`, `within_buckets`,
    `across_buckets` and `capital_gradient`. Amounts are in the reporting currency.
    """

    # The table that holds each trade's rows.
    table: str
    # The table that holds each node's netted rows, if they are kept.
    netted_table: str | None = None
    # Rows of `table` net when these columns are equal.
    netting_keys: tuple[str, ...]
    # These columns add up when rows net.
    amounts: tuple[str, ...]
    # One call of `within_buckets` must have all of a node's rows that share these columns.
    bucket_keys: tuple[str, ...] = ("component", "risk_class", "bucket")

    # Whole trades' `legs` into rows of `table`.
    from_legs: Callable[[pa.Table, Context], pa.Table]
    # Nodes' netted rows into `buckets`.
    within_buckets: Callable[[pa.Table], pa.Table]
    # Whole nodes' `buckets` into the same buckets, completed, and `charges`.
    across_buckets: Callable[[pa.Table], tuple[pa.Table, pa.Table]]
    # Netted rows and their completed buckets into those rows with `charge` (the component that they end
    # up in), `risk_class`, `measure`, `risk_factor` and, as `per_<amount>`, the slope of the node's capital
    # in each amount.
    capital_gradient: Callable[[pa.Table, pa.Table], pa.Table]

    # What scales the finished charges, in order.
    multipliers: tuple[Multiplier, ...] = ()
    # Whole nodes' `buckets` into a further factor on each one's charge, where a saving is a charge of its own
    # but is allocated with those that it reduces, as a multiplier's is.
    charge_factors: Callable[[pa.Table], Floats] | None = None

    # Adds what the method refuses or doubts in `legs` to the problems of their trades.
    check_trades: Callable[[pa.Table, Problems, Context], None] = _ask_nothing
    # Finds the legs whose capital rests on an approximation.
    find_approximations: Callable[[CheckedLegs], Iterable[Approximation]]
    # What a reader must know of every figure, where the method is no capital rule.
    cautions: tuple[str, ...] = ()
    # Whether rows of `supplied_sensitivities` may stand in for trades.
    reads_supplied_sensitivities: bool = False
    # Whether a move between the books is kept from saving capital. That rule came with 2013.
    surcharges_switches: bool = False
    # Whether a fund can be capitalised alone, on the portfolio that its mandate allows.
    takes_fund_mandates: bool = False

    def netted_schema(self, by: Sequence[str]) -> pa.Schema:
        """Give the columns of the rows of `table` once they are netted within `by`, which are its own."""
        return pa.schema(map(schema_of(self.table).field, (*by, *self.netting_keys, *self.amounts)))

    def node_results(self, buckets: pa.Table) -> tuple[pa.Table, pa.Table]:
        """Give `across_buckets` of whole nodes, with stand-alone parts added up and multipliers applied."""
        return node_totals(*self.across_buckets(buckets), self.multipliers)
