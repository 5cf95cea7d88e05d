"""Jumps to default (147-161). Every function gives rows of `positions`, positive where a default loses."""

from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, is_filled, map_text, map_values
from frtb_spark.conventions.ratings import letter_grade
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.inputs.reference.tranches import Tranche
from frtb_spark.rules.vertex import VertexDefault, VertexRules
from frtb_spark.standardised.shared.issuers import is_domestic
from frtb_spark.standardised.shared.tranche_weights import default_risk_weight
from frtb_spark.standardised.vertex.buckets import default_category
from frtb_spark.standardised.vertex.notionals import Notionals, position_rows
from frtb_spark.standardised.vertex.tranches import hedging_category, offsetting_name, tranche_group


def _default_weight(issuer: Issuer, currency: str, rules: VertexDefault) -> float:
    """Give the weight of the issuer's grade (152), or zero for relieved paper in its own currency (153)."""
    if issuer.zero_default_weight and is_domestic(issuer, currency):
        return 0.0
    return rules.risk_weights[letter_grade(issuer.rating)]


def issuer_default_positions(notionals: Notionals, rules: VertexRules) -> Iterator[pa.Table]:
    """Give the jumps to default of debt, and then of shares, by obligor (147, 152, 153)."""
    book, reference = notionals.book, notionals.book.context.reference
    horizon, lgd = rules.default.horizon_years, rules.default.lgd
    # Deferred protection counts from its start, so a short is scaled by its time in force (150).
    start = book.tenors(book.protection_start)
    in_force = np.where(start > 0, np.minimum(notionals.trade_tenor, horizon) - start, notionals.trade_tenor)
    debt_jumps = book.debt_jumps(notionals.is_debt & (start < horizon), lgd)
    shares = book.by_member(np.flatnonzero(book.where("asset_class", "equity")), reference.members)
    share_jumps = (shares, lgd["equity"] * notionals.notional[shares.leg_rows] * shares.weight)
    for obligors, jtd in (debt_jumps, share_jumps):
        leg_index = obligors.leg_rows
        yield position_rows(
            book,
            leg_index,
            "drc",
            "csr_ns",
            bucket=map_text(lambda name: default_category(name, reference, rules), obligors.name),
            name=obligors.name,
            instrument=book.column("instrument", leg_index),
            tenor=pa.array(in_force[leg_index], mask=~is_filled(book.column("maturity", leg_index))),
            label=book.column("seniority", leg_index),
            risk_weight=map_values(
                lambda name, currency: _default_weight(reference.issuers[name], currency, rules.default),
                obligors.name,
                book.column("currency", leg_index),
            ),
            amount=jtd,
        )


def tranche_default_positions(notionals: Notionals, rules: VertexRules) -> pa.Table:
    """Give the jumps to default of tranches, with their banking-book weights (156-161)."""
    book, tranches = notionals.book, notionals.book.context.reference.tranches

    def classified(classify: Callable[[Tranche, VertexRules], str], tranche_id: Column) -> Column:
        return map_text(lambda name: classify(tranches[name], rules), tranche_id)

    tranche_legs = np.flatnonzero(book.has("tranche"))
    group = classified(tranche_group, book.column("tranche", tranche_legs))
    leg_index, jtd = book.jumps_to_default(
        tranche_legs, map_values(rules.default_securitisation.lgd.__getitem__, group)
    )
    tranche_id = book.column("tranche", leg_index)
    banking_book = book.context.rulebook.securitisation
    return position_rows(
        book,
        leg_index,
        "drc",
        "csr_snc",
        bucket=classified(hedging_category, tranche_id),
        name=classified(offsetting_name, tranche_id),
        instrument=book.column("instrument", leg_index),
        tenor=notionals.trade_tenor[leg_index],
        label=classified(tranche_group, tranche_id),
        risk_weight=map_values(lambda name: default_risk_weight(tranches[name], banking_book), tranche_id),
        amount=jtd,
    )
