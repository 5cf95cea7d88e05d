"""Jump to default and residual-risk notionals of whole trades."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    as_dates,
    choose_text,
    is_filled,
    is_one_of,
    join_texts,
    map_text,
    map_values,
    ratio_or_zero,
    with_columns,
)
from frtb_spark.conventions.day_count import years_from
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.pricing.options import OptionTerms
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.standardised.exposures import Book, Names
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.add_ons import exemption_labels
from frtb_spark.standardised.sbm.exposure import factor_rows
from frtb_spark.standardised.sbm.labels import NET, OFFSET
from frtb_spark.standardised.sbm.tranche_jumps import securitisation_jumps
from frtb_spark.standardised.shared.credit_options import default_losses, option_obligors


def _share_in_force(book: Book, leg_rows: Ints) -> Floats:
    """Give the part of each jump's maturity weight that is left once a deferred start is taken off.

    The floor of MAR22.18 runs from that start, and nothing counts beyond the year (MAR22.15).
    """
    assert book.context.rulebook.drc
    floor = book.context.rulebook.drc.min_maturity
    today = book.context.today
    start, end = (
        years_from(today, days)
        for days in (book.protection_start[leg_rows], as_dates(book.column("maturity", leg_rows)))
    )
    in_force = np.maximum(np.minimum(np.maximum(end, start + floor), 1) - start, 0)
    return np.where(start > 0, ratio_or_zero(in_force, np.clip(end, floor, 1)), 1.0)


def _jump_rows(book: Book, leg_rows: Ints, rows: pa.Table, risk_type: Column | str, jtd: Floats) -> pa.Table:
    amount = jtd * _share_in_force(book, leg_rows)
    return with_columns(rows, risk_type=risk_type, amount=amount, end_date=book.column("maturity", leg_rows))


def _bond_option_jumps(book: Book, leg_rows: Ints, rules: DrcRules) -> Floats:
    """Follow the table of MAR22.14: a call loses its value, and a put pays its strike less the recovery."""
    legs = book.legs.take(leg_rows)
    recovery = 1 - map_values(rules.lgd.__getitem__, book.column("seniority", leg_rows))
    option = legs.terms(OptionTerms)
    put_pays = np.where(
        option.call_sign < 0, legs.amount * (option.strike - recovery) * book.fx_rate[leg_rows], 0.0
    )
    jtd = book.value[leg_rows] - put_pays
    is_long = legs.amount * option.call_sign > 0
    return np.where(is_long, np.maximum(jtd, 0), np.minimum(jtd, 0))  # MAR22.11


def _obligor_jumps(book: Book, rules: DrcRules) -> Iterator[tuple[Names, Floats]]:
    assert book.context.rulebook.sbm
    is_charged = ~(book.is_own_debt & book.context.rulebook.sbm.excludes_own_debt)
    yield book.debt_jumps(is_charged & ~book.has("correlation_hedge"), rules.lgd)

    # MAR22.5: an equity position loses what it would if that share alone fell to nothing.
    shares = book.by_member(
        np.flatnonzero(book.where("asset_class", "equity")), book.context.reference.members
    )
    default = Bump("price", parallel(-rules.lgd["equity"]), relative=True)
    yield shares, -book.value_change(shares.leg_rows, default, scale=shares.weight)[:, 0]

    leg_rows = np.flatnonzero(book.where("kind", "bond_option"))
    yield book.by_obligor(leg_rows, _bond_option_jumps(book, leg_rows, rules))

    # An option on a credit swap is revalued too. It is long wherever a default loses (MAR22.10).
    names = option_obligors(book)
    lgd = map_values(rules.lgd.__getitem__, book.column("seniority", names.leg_rows))
    yield names, default_losses(book, names, lgd)


def _residual_risk(book: Book) -> pa.Table:
    """Give each residual leg's notional. It keeps its sign only where an opposite one may meet it."""
    assert book.context.rulebook.rrao
    leg_rows = np.flatnonzero(book.where("kind", "residual"))
    risk = book.column("residual_risk", leg_rows)
    labels = exemption_labels(book.context.rulebook.rrao, book.column("rrao_exemption", leg_rows), risk)
    is_offset = is_one_of(labels["credit_quality"], "back_to_back", "internal_offset")
    # Positions in one fund net first, but its holdings do not net with each other.
    is_held = book.has("holding")[leg_rows] & ~is_filled(labels["credit_quality"])
    holding = join_texts(book.column("fund", leg_rows), book.column("holding", leg_rows))
    contract = book.column("instrument", leg_rows).cast(pa.string())
    notional = (book.legs.amount * book.fx_rate)[leg_rows]
    return with_columns(
        factor_rows(book, leg_rows, book.column("underlying", leg_rows), risk),
        risk_type=choose_text(is_one_of(risk, "exotic"), "RRAO_1_PERCENT", "RRAO_01_PERCENT"),
        label1=choose_text(is_offset, contract, choose_text(is_held, holding, None)),
        label2=choose_text(is_offset, OFFSET, choose_text(is_held, NET, labels["label2"])),
        credit_quality=labels["credit_quality"],
        amount=np.where(is_offset | is_held, notional, np.abs(notional)),
    )


def default_and_residual_risk(book: Book, rules: DrcRules) -> Iterator[pa.Table]:
    """Give the DRC and RRAO rows of `sensitivities`, not yet netted or weighted. A long is positive."""
    issuers = book.context.reference.issuers
    for names, jtd in _obligor_jumps(book, rules):
        rows = factor_rows(
            book,
            names.leg_rows,
            names.name,
            map_text(lambda name: buckets.default_bucket(issuers[name], rules), names.name),
            map_text(
                lambda seniority: seniority.upper().replace("_", "-"),
                book.column("seniority", names.leg_rows),
            ),
            buckets.default_qualities(names.name, book.column("currency", names.leg_rows), book.context),
        )
        yield _jump_rows(book, names.leg_rows, rows, "DRC_NS", jtd)
    yield from (_jump_rows(book, *jumps) for jumps in securitisation_jumps(book))
    yield _residual_risk(book)
