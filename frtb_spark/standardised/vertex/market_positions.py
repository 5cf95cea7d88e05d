"""Notional positions in each class of market risk (94-141). Every function gives rows of `positions`."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_flags, choose_text, map_text, map_values
from frtb_spark.conventions.tenors import spread_on_grid
from frtb_spark.rules.vertex import RESIDUAL, VertexRules
from frtb_spark.standardised.vertex.buckets import credit_bucket, credit_weights, equity_bucket
from frtb_spark.standardised.vertex.notionals import Notionals, position_rows
from frtb_spark.standardised.vertex.tranches import tranche_bucket, tranche_weights


def girr_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Share each fixed cash flow between the vertices on either side of it (94, 95)."""
    book, girr = notionals.book, rules.girr
    # An inflation-linked bond's flows count as fixed (60).
    is_linked = book.where("kind", "indexed") & ~as_flags(book.table["floating_rate"])
    is_fixed = book.where("kind", "fixed") | is_linked
    is_paid = book.has("pay_date") & ~as_flags(book.table["notional_only"])  # 83
    fixed_flows = np.flatnonzero(is_fixed & is_paid & ~notionals.is_convertible)
    flow, vertex, share = spread_on_grid(notionals.flow_tenor[fixed_flows], girr.vertices)
    leg_index = fixed_flows[flow]
    amount = notionals.flow[leg_index] * share
    return position_rows(
        book,
        leg_index,
        "vertex",
        "girr",
        bucket=book.column("currency", leg_index),
        tenor=np.array(girr.vertices)[vertex],
        label=choose_text(amount > 0, "long", "short"),
        risk_weight=np.array(girr.risk_weights)[vertex],
        amount=amount,
    )


def credit_spread_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Give each discounted flow of debt to its issuer, weighted by bucket and maturity (102-107)."""
    book = notionals.book
    issuers = book.looked_through(notionals.is_debt)
    bucket = map_text(lambda name: credit_bucket(name, book.context.reference, rules), issuers.name)
    tenor = notionals.flow_tenor[issuers.leg_rows]
    return position_rows(
        book,
        issuers.leg_rows,
        "vertex",
        "csr_ns",
        bucket=bucket,
        name=issuers.name,
        instrument=book.column("instrument", issuers.leg_rows),
        tenor=tenor,
        risk_weight=credit_weights(bucket, tenor, rules),
        amount=notionals.flow[issuers.leg_rows] * issuers.weight,
    )


def tranche_spread_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Give each discounted flow of a tranche to its pool (112-120)."""
    book, reference = notionals.book, notionals.book.context.reference
    leg_index = np.flatnonzero(book.has("tranche"))
    tranche_id, tenor = book.column("tranche", leg_index), notionals.flow_tenor[leg_index]
    return position_rows(
        book,
        leg_index,
        "vertex",
        "csr_snc",
        bucket=map_text(lambda name: tranche_bucket(reference.tranches[name], reference, rules), tranche_id),
        name=map_text(lambda name: reference.tranches[name].pool_id, tranche_id),
        instrument=book.column("instrument", leg_index),
        tenor=tenor,
        risk_weight=tranche_weights(tranche_id, tenor, reference, rules),
        amount=notionals.flow[leg_index],
    )


def equity_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Give the notional held in each issuer's shares, weighted by its bucket (125-127)."""
    book = notionals.book
    issuers = book.looked_through(book.where("asset_class", "equity"))
    bucket = map_text(lambda name: equity_bucket(name, book.context.reference, rules), issuers.name)
    return position_rows(
        book,
        issuers.leg_rows,
        "vertex",
        "equity",
        bucket=bucket,
        name=issuers.name,
        risk_weight=map_values(rules.equity.risk_weights.__getitem__, bucket),
        amount=notionals.notional[issuers.leg_rows] * issuers.weight,
    )


def commodity_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Give the notional in each grade, location and instrument, since only those offset (132, 133)."""
    book, commodities = notionals.book, notionals.book.context.catalogue.commodities
    leg_index = np.flatnonzero(book.where("asset_class", "commodity"))
    underlying = book.column("underlying", leg_index)
    bucket = map_text(lambda name: rules.commodity.groups[commodities[name].group], underlying)
    return position_rows(
        book,
        leg_index,
        "vertex",
        "commodity",
        bucket=bucket,
        name=map_text(lambda name: commodities[name].grade, underlying),
        location=map_text(lambda name: commodities[name].location, underlying),
        instrument=book.column("instrument", leg_index),
        tenor=book.tenors(book.delivery[leg_index]),
        risk_weight=map_values(rules.commodity.risk_weights.__getitem__, bucket),
        amount=notionals.notional[leg_index],
    )


def fx_positions(notionals: Notionals, rules: VertexRules) -> Iterator[pa.Table]:
    """Give the amounts held in each foreign currency, labelled with their term bucket (140, 141)."""
    book, edges = notionals.book, rules.fx.term_edges
    # A floating-rate leg counts whole at its maturity (87).
    tenor = np.where(as_flags(book.table["floating_rate"]), notionals.trade_tenor, notionals.flow_tenor)
    term_bucket = 1 + (tenor >= edges[0]) + (tenor > edges[1])
    in_underlying = np.where(book.where("asset_class", "fx"), notionals.notional, 0.0)
    in_index = book.index_currencies()
    holdings = [(in_index.leg_rows, in_index.name, notionals.notional[in_index.leg_rows] * in_index.weight)]
    for column, amount in (("currency", book.value - in_underlying), ("underlying", in_underlying)):
        leg_index = np.flatnonzero((amount != 0) & ~book.where(column, book.context.reporting_currency))
        holdings.append((leg_index, book.column(column, leg_index), amount[leg_index]))
    for leg_index, currency, amount in holdings:
        yield position_rows(
            book,
            leg_index,
            "vertex",
            "fx",
            bucket=currency,
            label=pa.array(term_bucket[leg_index]).cast(pa.string()),
            risk_weight=rules.fx.risk_weight,
            amount=amount,
        )


def untraded_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Put derivatives on untraded underlyings in the residual commodity bucket, at their notional (61)."""
    book = notionals.book
    leg_index = np.flatnonzero(book.is_untraded)
    return position_rows(
        book,
        leg_index,
        "vertex",
        "commodity",
        bucket=RESIDUAL,
        name=book.column("underlying", leg_index),
        instrument=book.column("instrument", leg_index),
        tenor=notionals.flow_tenor[leg_index],
        risk_weight=rules.commodity.risk_weights[RESIDUAL],
        amount=(book.legs.amount * book.fx_rate)[leg_index],
    )


def conversion_losses(notionals: Notionals) -> pa.Table:
    """Give each convertible's loss on converting, or as a negative amount its profit (70)."""
    leg_index = np.flatnonzero(notionals.is_convertible)
    loss = notionals.book.value - notionals.notional
    return position_rows(notionals.book, leg_index, "convertibles", "equity", amount=loss[leg_index])
