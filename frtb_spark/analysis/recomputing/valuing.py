"""Trades and supplied sensitivities into a method's rows, under any context, as a run makes them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.recomputing.stored import book_schema, with_portfolios
from frtb_spark.common.arrays import Bools, as_flags, build_table, net_rows, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.sbm.funds import supplied_with_fund_rules
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.trade_checks import check_trades


class Valued(NamedTuple):
    """What some input rows come to. One with a fault gives no legs and no rows."""

    rows: pa.Table  # of `row_schema`
    legs: pa.Table
    problems: pa.Table
    is_bad: Bools  # (input rows,)

    @property
    def faults(self) -> pa.Table:
        """The problems that are no mere warnings."""
        return self.problems.filter(~as_flags(self.problems["warning"]))


def row_schema(method: Method) -> pa.Schema:
    """Give the columns of the method's table, with `portfolio`."""
    return pa.unify_schemas([schema_of(method.table), pa.schema([("portfolio", pa.string())])])


def _nothing(method: Method, input_rows: int) -> Valued:
    tables = (schema.empty_table() for schema in (row_schema(method), schema_of("legs"), PROBLEMS))
    return Valued._make([*tables, np.zeros(input_rows, dtype=bool)])


def value_trades(trades: pa.Table, context: Context) -> Valued:
    """Check, decompose and value `trades`, which have their rows of the child tables."""
    method = method_in(context)
    if not len(trades):
        return _nothing(method, 0)
    problems = Problems(trades)
    legs = priced_legs(problems, context)
    check_trades(legs, problems, context)
    legs = build_table(schema_of("legs"), legs.filter(~problems.bad[np.asarray(legs["row"])]))
    rows = with_portfolios(method.from_legs(legs, context), trades)
    return Valued(build_table(row_schema(method), rows), legs, problems.table(), problems.bad)


def value_supplied(supplied: pa.Table, context: Context) -> Valued:
    """Check and weigh `supplied_sensitivities`. A method that does not read them gives no rows."""
    method = method_in(context)
    nothing = _nothing(method, len(supplied))
    if not (len(supplied) and method.reads_supplied_sensitivities):
        return nothing
    problems = Problems(supplied)
    stated = normalise(problems, context.rulebook, context.settings, context.catalogue.fx_rates())
    problems.include(conflicts_with_reference(stated, context))
    rows = build_table(row_schema(method), supplied_with_fund_rules(stated, context))
    return Valued(rows, nothing.legs, problems.table(), problems.bad)


def as_book(parts: Iterable[pa.Table], method: Method) -> pa.Table:
    """Net books, or rows of the method's table, into one book."""
    schema = book_schema(method)
    rows = stack_tables(schema, (build_table(schema, part) for part in parts))
    return net_rows(rows, ("desk", "portfolio", *method.netting_keys), method.amounts)
