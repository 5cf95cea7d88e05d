"""Debt, tranches and credit derivatives as positions in an issue, for methods that charge market value."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_dates,
    as_floats,
    choose_text,
    first_rows,
    group_codes,
    group_max,
    group_sum,
    is_filled,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.conventions.ratings import by_rating
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.valuation import value
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.shared.issuers import is_domestic
from frtb_spark.standardised.shared.tranche_weights import banking_book_weight

_SIZES = ("amount", "face", "gain_if_riskless")


def _by_trade(book: Book, leg_rows: Ints) -> tuple[Ints, pa.Table]:
    """Give the first of each trade's legs, and the trade's row of `issues` with any index still whole."""
    table = book.table.take(leg_rows)
    legs = book.legs.take(leg_rows).as_forwards()
    market_value = book.discounted_value[leg_rows]
    is_protection = book.where("kind", "protection")[leg_rows]
    # A fund that is looked through is one trade with many holdings, each an instrument of its own.
    holding = group_codes(book.table["trade_id"], book.table["holding"])
    trade = group_codes(holding[leg_rows])
    first = first_rows(trade)
    face = as_floats(table["face"], 0.0) * book.fx_rate[leg_rows]
    day = np.where(is_protection, as_dates(table["end_date"]), as_dates(table["pay_date"]))
    last_day = group_max(trade, day)
    cash = np.abs(np.where(is_protection, face, legs.amount * book.fx_rate[leg_rows]))
    return leg_rows[first], with_columns(
        table.select(["trade_id", "desk", "tranche", "seniority", "security_id"]).take(first),
        instrument=book.instrument_held(leg_rows[first]),
        denomination=table["currency"].take(first),
        name=pc.coalesce(table["tranche"], table["issuer"]).take(first),
        maturity=last_day,
        years=book.tenors(last_day),
        mean_years=group_sum(trade, cash * book.tenors(day)) / np.maximum(group_sum(trade, cash), 1e-300),
        is_derivative=is_filled(table["recovery"])[first],
        deferred=np.isin(holding[leg_rows[first]], holding[book.is_deferral]),
        is_correlation_hedge=is_filled(table["correlation_hedge"])[first],
        amount=group_sum(trade, market_value + face * is_protection),
        face=group_sum(trade, face),
        gain_if_riskless=group_sum(trade, value(legs.riskless(), book.levels)[:, 0] - market_value),
    )


def issues(book: Book, *, always_look_through: bool = False) -> pa.Table:
    """Give a row for each trade and issuer or tranche, in the reporting currency.

    `amount` is the market value, and for a swap that of its underlying (interpretive issues, 3.2 and 3.3).
    `years` runs to the last payment, and `mean_years` is weighted by the payments (CRE40.22).
    `deferred` marks protection that has not begun.
    """
    has_credit = (book.is_debt | book.has("tranche")) & ~book.where("kind", "bond_option", "credit_option")
    first_legs, trades = _by_trade(book, np.flatnonzero(has_credit & ~book.is_deferral))
    is_tranche = is_filled(trades["tranche"])
    issuer_legs = first_legs[~is_tranche]
    if always_look_through:
        names = book.by_member(issuer_legs, book.context.reference.members)
    else:
        names = book.looked_through(np.isin(np.arange(len(book.legs)), issuer_legs))
    by_name = trades.filter(~is_tranche).take(np.searchsorted(issuer_legs, names.leg_rows))
    shares = {name: as_floats(by_name[name]) * names.weight for name in _SIZES}
    return pa.concat_tables([with_columns(by_name, name=names.name, **shares), trades.filter(is_tranche)])


def tranche_charges(rows: pa.Table, context: Context) -> Floats:
    """Give the charge on each unit of `issues` in tranches: the banking-book weight over 12.5 (MAR40.14)."""
    rules, tranches = context.rulebook.securitisation, context.reference.tranches
    at_one_year, at_five_years = (
        map_values(lambda name, end=end: banking_book_weight(tranches[name], rules, end), rows["tranche"])
        for end in (1.0, 5.0)
    )
    weights: Floats = at_one_year.copy()
    # The floors make the weight no straight line, so it is asked for at each distinct maturity.
    varies = at_one_year != at_five_years
    weights[varies] = map_values(
        lambda name, years: banking_book_weight(tranches[name], rules, years),
        rows["tranche"].filter(varies),
        pa.array(np.clip(as_floats(rows["mean_years"])[varies], 1, 5).round(9)),
    )
    return weights * rules.capital_ratio


def with_credit_weights(rows: pa.Table, context: Context) -> pa.Table:
    """Give `issues` a `risk_class`, an exposure class as `bucket`, and a signed charge as `weighted`."""
    rules, issuers = context.rulebook.credit, context.reference.issuers
    assert rules

    def exposure_class(name: str, tranche: str | None) -> str:
        return "securitisation" if tranche else rules.sectors.get(issuers[name].sector, "corporate")

    def weight(name: str, bucket: str, seniority: str | None, currency: str) -> float:
        if bucket == "securitisation":
            return 0.0
        if issuers[name].zero_default_weight and is_domestic(issuers[name], currency):
            return 0.0
        return by_rating(rules.weights[bucket], issuers[name].rating_of(seniority)) or 0.0

    bucket = map_text(exposure_class, rows["name"], rows["tranche"])
    is_tranche = is_filled(rows["tranche"])
    charges = map_values(weight, rows["name"], bucket, rows["seniority"], rows["denomination"])
    charges *= context.rulebook.securitisation.capital_ratio
    charges[is_tranche] = tranche_charges(rows.filter(is_tranche), context)
    return with_columns(
        rows,
        bucket=bucket,
        risk_class=choose_text(is_tranche, "csr_snc", "csr_ns"),
        weighted=charges * as_floats(rows["amount"]),
    )
