"""Jumps to default of tranches and of their hedges, with the place of each in its pool."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, Ints, distinct_rows, map_text, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.exposure import factor_rows
from frtb_spark.standardised.sbm.labels import SENSITIVITIES
from frtb_spark.standardised.sbm.pools import POOL_COLUMNS, PoolName, Slice, write_pool_names
from frtb_spark.standardised.sbm.tranches import tranche_default_bucket
from frtb_spark.standardised.sbm.weights import default_weight
from frtb_spark.standardised.shared.tranche_weights import default_risk_weight


class Jumps(NamedTuple):
    """One leg of each position, with its labelled row of `sensitivities` and its jump."""

    leg_rows: Ints
    rows: pa.Table
    risk_type: Column | str
    jtd: Floats


def _with_slices(
    rows: pa.Table, names: Column, slice_of: Callable[[str], Slice | None], book: Book
) -> pa.Table:
    """Fill the columns that replication reads, if the rulebook allows it."""
    if not book.context.rulebook.securitisation.replication:
        return rows
    keys, codes = distinct_rows(names)
    slices = [slice_of(name) for (name,) in keys]
    columns = {
        column: pa.array(
            [part and getattr(part, column) for part in slices], SENSITIVITIES.field(column).type
        )
        for column in POOL_COLUMNS
    }
    return with_columns(rows, **{column: values.take(codes) for column, values in columns.items()})


def weight_in_a_pool(name: str, context: Context) -> float:
    """Give the default risk weight that an issuer has in `pool_names`."""
    assert context.rulebook.drc
    # A residual has no one currency, so it weighs nothing only if the name does in all of them.
    quality = buckets.default_quality(context.reference.issuers[name], None, context.rulebook)
    return default_weight(context.rulebook.drc, "", quality)


def _pool_names(index: str, context: Context) -> str | None:
    """Give the `pool_names` of an index, if it lists its constituents."""
    if not (shares := context.reference.constituents.get(index)):
        return None
    return write_pool_names(
        {name: PoolName(share, weight_in_a_pool(name, context)) for name, share in shares.items()}
    )


def _tranche_jumps(book: Book) -> Jumps:
    tranches, rules = book.context.reference.tranches, book.context.rulebook.securitisation
    leg_rows, jtd = book.jumps_to_default(np.flatnonzero(book.has("tranche")), 1.0)
    tranche_id = book.column("tranche", leg_rows)

    def by_tranche(fact: Callable[[Tranche], str | None]) -> Column:
        return map_text(lambda name: fact(tranches[name]), tranche_id)

    def slice_of(name: str) -> Slice:
        tranche = tranches[name]
        names = _pool_names(tranche.pool_id, book.context) if tranche.correlation_trading else None
        return Slice(tranche.exact_pool, tranche.attachment, tranche.detachment, names)

    rows = factor_rows(
        book,
        leg_rows,
        by_tranche(lambda tranche: tranche.pool_id if tranche.correlation_trading else tranche.tranche_id),
        by_tranche(lambda tranche: tranche_default_bucket(tranche, rules)),
        quality=by_tranche(lambda tranche: repr(default_risk_weight(tranche, rules))),
    )
    span = by_tranche(lambda tranche: tranche.span if tranche.correlation_trading else None)
    risk_type = by_tranche(lambda tranche: "DRC_SC" if tranche.correlation_trading else "DRC_SNC")
    return Jumps(
        leg_rows, _with_slices(with_columns(rows, label1=span), tranche_id, slice_of, book), risk_type, jtd
    )


def _hedge_jumps(book: Book) -> Jumps:
    issuers = book.context.reference.issuers
    leg_rows, jtd = book.jumps_to_default(np.flatnonzero(book.has("correlation_hedge") & book.is_debt), 1.0)
    issuer = book.column("issuer", leg_rows)

    def slice_of(name: str) -> Slice | None:
        return Slice(name, 0.0, 1.0, _pool_names(name, book.context)) if issuers[name].is_index else None

    kind = map_text(lambda name: "INDEX" if issuers[name].is_index else "SINGLE-NAME", issuer)
    quality = buckets.default_qualities(issuer, book.column("currency", leg_rows), book.context)
    rows = factor_rows(book, leg_rows, issuer, book.column("correlation_hedge", leg_rows), kind, quality)
    return Jumps(
        leg_rows, _with_slices(with_columns(rows, label1=issuer), issuer, slice_of, book), "DRC_SC", jtd
    )


def securitisation_jumps(book: Book) -> Iterator[Jumps]:
    """Give tranches' and their hedges' jumps: the market value, or an equivalent bond's (MAR22.27, 22.36)."""
    yield _tranche_jumps(book)
    yield _hedge_jumps(book)
