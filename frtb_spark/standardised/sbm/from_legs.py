"""Delta, vega and curvature of whole trades, by bumping the one valuation."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    as_floats,
    build_table,
    is_one_of,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import business_days_since
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm.base_currency import against_base
from frtb_spark.standardised.sbm.curvature import curvature
from frtb_spark.standardised.sbm.exposure import deltas, rows_by_label
from frtb_spark.standardised.sbm.factors import Factors
from frtb_spark.standardised.sbm.funds import with_fund_rules
from frtb_spark.standardised.sbm.jumps import default_and_residual_risk
from frtb_spark.standardised.sbm.labels import (
    SENSITIVITIES,
    risk_type,
    tenor_label,
    types_of,
)
from frtb_spark.standardised.sbm.pools import POOL_COLUMNS
from frtb_spark.standardised.sbm.vega import vegas
from frtb_spark.standardised.sbm.weights import weigh

_FACTOR = (
    "trade_id",
    "desk",
    "risk_type",
    "qualifier",
    "bucket",
    "label1",
    "label2",
    "credit_quality",
    "end_date",
    "sub_bucket",
    "standalone_fund",
    *POOL_COLUMNS,
)


def _with_underwriting_shares(rows: pa.Table, book: Book, shares: Sequence[float]) -> pa.Table:
    """Scale the sensitivities of underwriting positions by the business days since commitment (CRR 325k)."""
    underwritten = book.table.filter(book.has("underwriting_date"))
    if not (shares and len(underwritten)):
        return rows
    days = business_days_since(underwritten["underwriting_date"], book.context.settings)
    share = pa.array(np.array([*shares, 1.0])[np.minimum(days, len(shares))])
    of_row = as_floats(share.take(pc.index_in(rows["trade_id"], underwritten["trade_id"])), 1.0)
    # An FX rate is no risk to the issuer.
    is_sensitivity = is_one_of(rows["risk_type"], *set(types_of("sbm")).difference(types_of("fx")))
    return with_columns(rows, amount=as_floats(rows["amount"]) * np.where(is_sensitivity, of_row, 1.0))


def sensitivities(legs: pa.Table, context: Context) -> pa.Table:
    """Give weighted `sensitivities` from whole trades' `legs`, with their default and residual risk."""
    rules, drc = context.rulebook.sbm, context.rulebook.drc
    assert rules and drc
    book = Book(legs, context)
    factors = Factors(book)
    parts = [*default_and_residual_risk(book, drc)]
    for exposure in factors.delta_exposures():
        if exposure.has_delta:
            labels = [*map(tenor_label, exposure.grid)] if exposure.grid else [exposure.flat_label]
            type_name = risk_type(exposure.risk_class, "delta")
            parts.append(rows_by_label(exposure.factor, type_name, deltas(book, exposure, rules), labels))
        if exposure.has_curvature:
            parts += curvature(book, exposure, rules)
    for exposure in factors.vega_exposures():
        parts += vegas(book, exposure, rules.vega)

    rows = with_fund_rules(against_base(stack_tables(SENSITIVITIES, parts), context.settings), context)
    rows = _with_underwriting_shares(net_rows(rows, _FACTOR, ["amount"]), book, rules.underwriting_shares)
    # Curvature needs both of its directions, even where one is zero.
    rows = rows.filter(
        (as_floats(rows["amount"]) != 0) | is_one_of(rows["risk_type"], *types_of("curvature"))
    )
    rows = book.in_scope(rows, is_one_of(rows["risk_type"], *types_of("fx", "commodity", "fund_short")))
    return weigh(build_table(SENSITIVITIES, rows), context.rulebook, context.settings)
