"""Jump to default and residual-risk notionals of whole trades."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_dates,
    choose_text,
    map_text,
    map_values,
    ratio_or_zero,
    with_columns,
)
from frtb_spark.conventions.day_count import years_from
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.sbm import DrcRules
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.factors import factor_rows
from frtb_spark.standardised.securitisation import default_risk_weight


def _share_in_force(book: Book, at: Ints) -> Floats:
    """Give the part of each jump's maturity weight that is left once a deferred start is taken off.

    The floor of MAR22.18 runs from that start, and nothing counts beyond the year (MAR22.15).
    """
    assert book.context.rulebook.drc
    floor, today = book.context.rulebook.drc.min_maturity, book.context.today
    start, end = (
        years_from(today, days) for days in (book.protection_start[at], as_dates(book.column("maturity", at)))
    )
    in_force = np.maximum(np.minimum(np.maximum(end, start + floor), 1) - start, 0)
    return np.where(start > 0, ratio_or_zero(in_force, np.clip(end, floor, 1)), 1.0)


def _dated(book: Book, at: Ints, rows: pa.Table, risk_type: Any, jtd: Floats, **columns: Any) -> pa.Table:
    amount = jtd * _share_in_force(book, at)
    return with_columns(
        rows, risk_type=risk_type, amount=amount, end_date=book.column("maturity", at), **columns
    )


def _bond_option_jumps(book: Book, at: Ints, rules: DrcRules) -> Floats:
    """Follow the table of MAR22.14: a call loses its value, and a put pays its strike less the recovery."""
    legs, recovery = book.legs.take(at), 1 - map_values(rules.lgd.__getitem__, book.column("seniority", at))
    put_pays = np.where(legs.call_sign < 0, legs.amount * (legs.strike - recovery) * book.fx_rate[at], 0.0)
    jtd, is_long = book.value[at] - put_pays, legs.amount * legs.call_sign > 0
    return np.where(is_long, np.maximum(jtd, 0), np.minimum(jtd, 0))  # MAR22.11


def _obligor_jumps(book: Book, rules: DrcRules) -> Iterator[tuple[Names, Floats]]:
    yield book.debt_jumps(~book.has("correlation_hedge"), rules.lgd)

    # MAR22.5: an equity position loses what it would if that share alone fell to nothing.
    shares = book.names(np.flatnonzero(book.where("asset_class", "equity")), book.context.reference.members)
    yield (
        shares,
        -book.change(
            shares.at, Bump("price", parallel(-rules.lgd["equity"]), relative=True), scale=shares.weight
        )[:, 0],
    )

    at = np.flatnonzero(book.where("kind", "bond_option"))
    yield book.by_obligor(at, _bond_option_jumps(book, at, rules))


def _securitisations(book: Book) -> Iterator[pa.Table]:
    """MAR22.27, 22.36: the market value, or for a swap that of the equivalent bond."""
    reference, banking_book = book.context.reference, book.context.rulebook.securitisation
    at, jtd = book.jumps(np.flatnonzero(book.has("tranche")), 1.0)

    def of_tranche(fact: Any) -> pa.Array:
        return map_text(lambda name: fact(reference.tranches[name]), book.column("tranche", at))

    yield _dated(
        book,
        at,
        factor_rows(
            book,
            at,
            of_tranche(lambda one: one.pool_id if one.correlation_trading else one.tranche_id),
            of_tranche(buckets.tranche_default_bucket),
        ),
        of_tranche(lambda one: "DRC_SC" if one.correlation_trading else "DRC_SNC"),
        jtd,
        label1=of_tranche(lambda one: one.span if one.correlation_trading else None),
        credit_quality=of_tranche(lambda one: repr(default_risk_weight(one, banking_book))),
    )
    at, jtd = book.jumps(np.flatnonzero(book.has("correlation_hedge") & book.is_debt), 1.0)
    name = book.column("issuer", at)
    kind = map_text(lambda name: "INDEX" if reference.issuers[name].is_index else "SINGLE-NAME", name)
    quality = map_text(lambda name: buckets.default_quality(reference.issuers[name]), name)
    yield _dated(
        book,
        at,
        factor_rows(book, at, name, book.column("correlation_hedge", at), kind, quality),
        "DRC_SC",
        jtd,
        label1=name,
    )


def default_and_residual_risk(book: Book, rules: DrcRules) -> Iterator[pa.Table]:
    issuers = book.context.reference.issuers
    for names, jtd in _obligor_jumps(book, rules):
        rows = factor_rows(
            book,
            names.at,
            names.name,
            map_text(lambda name: buckets.default_bucket(issuers[name], rules), names.name),
            map_text(lambda rank: rank.upper().replace("_", "-"), book.column("seniority", names.at)),
            map_text(lambda name: buckets.default_quality(issuers[name]), names.name),
        )
        yield _dated(book, names.at, rows, "DRC_NS", jtd)
    yield from _securitisations(book)

    at = np.flatnonzero(book.where("kind", "residual"))
    yield with_columns(
        factor_rows(book, at, book.column("underlying", at), book.column("residual_risk", at)),
        risk_type=choose_text(book.where("residual_risk", "exotic")[at], "RRAO_1_PERCENT", "RRAO_01_PERCENT"),
        amount=np.abs(book.legs.amount * book.fx_rate)[at],
    )
