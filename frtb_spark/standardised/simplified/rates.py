"""Legs into the positions of the interest-rate ladders (40.23-40.37)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    choose_text,
    first_rows,
    group_codes,
    group_max,
    group_sum,
    is_one_of,
    ratio_or_zero,
)
from frtb_spark.conventions.day_count import years_from
from frtb_spark.pricing.legs.registry import KIND_NAMES
from frtb_spark.pricing.valuation import value
from frtb_spark.rules.simplified import GeneralRisk
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.simplified.rows import band_of, ladder_band, position_rows

MINOR = "minor currencies"
_NEWTON_STEPS = 30
_ROUNDING = 1e-12  # of a position's gross flows


class _Flows(NamedTuple):
    """Cash flows, each in one position on a ladder. Each array is (flows,)."""

    leg_index: Ints
    value: Floats  # in the reporting currency
    in_bond: Bools  # part of a bond, and not a payment by itself
    is_floating: Bools  # part of a bond that pays a floating rate now
    slot_date: Dates  # a bond's repricing date, or a payment's own
    position: Ints


def _present_values(book: Book, leg_index: Ints, amount: Floats, indexed: Bools | bool = False) -> Floats:
    """Value `amount` in its own currency, paid and discounted as those legs are."""
    count = len(leg_index)
    kind = np.where(indexed, KIND_NAMES.index("indexed"), np.full(count, KIND_NAMES.index("fixed")))
    legs = replace(book.legs.take(leg_index), kind=kind, amount=amount, margin=np.zeros(count))
    return value(legs, book.levels, converted=False)[:, 0]


def _modified_durations(position: Ints, values: Floats, times: Floats, zero_rates: Floats) -> Floats:
    """Give each position's modified duration in years, at its own annual yield.

    Its flows are worth `values` at continuous `zero_rates`. Newton's method finds the yield.
    """
    worth = group_sum(position, values)
    cash = values * np.exp(zero_rates * times)
    weight = np.abs(values) * times + 1e-300
    rate = group_sum(position, weight * zero_rates) / group_sum(position, weight)
    for _ in range(_NEWTON_STEPS):
        discounted = cash * np.exp(-rate[position] * times)
        money_duration = group_sum(position, discounted * times)
        step = ratio_or_zero(group_sum(position, discounted) - worth, money_duration)
        rate += np.clip(step, -0.1, 0.1)
        if not (np.abs(step) > 1e-14).any():
            break
    return np.abs(ratio_or_zero(money_duration, worth)) * np.exp(-rate)


def _last_coupons(book: Book, payments: Ints) -> Ints:
    """Give one leg for each stream of coupons among `payments`: its last."""
    stream = group_codes(
        *(
            book.column(name, payments)
            for name in ("trade_id", "holding", "currency", "repricing_date", "principal")
        )
    )
    time = book.legs.time[payments]
    last = np.flatnonzero((time == group_max(stream, time)[stream]) & book.has("principal")[payments])
    return payments[last[np.unique(stream[last], return_index=True)[1]]]


def _is_stripped(book: Book, payments: Ints) -> Bools:
    """Say which `payments` are fixed coupons on a notional that steps, to be slotted each on its own date.

    One bond at the last date would be too long where the notional falls, and too small where it grows. A
    bond that is held and only amortises keeps its residual maturity (40.24).
    """
    share = as_floats(book.column("repaid_share", payments))
    trade = group_codes(book.column("trade_id", payments), book.column("holding", payments))
    only_amortises = book.has("issuer")[payments] & ~np.isin(trade, trade[share < 0])
    return ~np.isnan(share) & ~as_flags(book.column("floating_rate", payments)) & ~only_amortises


def _ladder_flows(book: Book, is_counted: Bools) -> _Flows:
    """Make each stream of coupons a bond, with its principal, and every other payment a zero-coupon bond.

    The principal is taken back as a payment, which cancels a real one or the other leg's (40.33, 40.34).
    Where the notional steps, that is done with each coupon's share of it.
    """
    is_payment = book.where("kind", "fixed", "floating", "indexed") & book.has("pay_date")
    payments = np.flatnonzero(is_counted & is_payment)
    is_stripped = np.zeros(len(is_payment), dtype=bool)
    is_stripped[payments] = _is_stripped(book, payments)
    is_stepped = book.has("repaid_share")[payments]
    ends = np.append(
        _last_coupons(book, payments[~is_stepped]), payments[is_stepped & ~is_stripped[payments]]
    )
    repaid = as_floats(book.column("principal", ends)) * as_floats(book.column("repaid_share", ends), 1.0)
    principal = book.fx_rate[ends] * _present_values(book, ends, repaid, book.where("kind", "indexed")[ends])
    leg_index = np.concatenate([payments, ends, ends])
    values = np.concatenate([book.value[payments], principal, -principal])
    is_taken_back = np.arange(len(leg_index)) >= len(payments) + len(ends)
    in_bond = book.has("repricing_date")[leg_index] & ~is_taken_back & ~is_stripped[leg_index]
    slot_date = np.where(
        in_bond,
        as_dates(book.column("repricing_date", leg_index)),
        as_dates(book.column("pay_date", leg_index)),
    )
    position = group_codes(
        book.column("trade_id", leg_index),
        book.column("holding", leg_index),
        book.column("currency", leg_index),
        slot_date.astype(np.int64),
        pa.array(as_floats(book.column("principal", leg_index), 0.0), mask=~in_bond),
    )
    is_floating = in_bond & as_flags(book.column("floating_rate", leg_index))
    return _Flows(leg_index, values, in_bond, is_floating, slot_date, position)


def _by_maturity(book: Book, flows: _Flows, rules: GeneralRisk) -> tuple[Ints, Floats]:
    """Give each position's band, from 0, and its weight under the maturity method (40.26)."""
    first = first_rows(flows.position)
    coupon = as_floats(book.column("coupon", flows.leg_index), 0.0) * flows.in_bond
    band = ladder_band(book.tenors(flows.slot_date[first]), coupon[first], rules)
    return band, np.array(rules.weights)[band]


def _by_duration(book: Book, flows: _Flows, is_open: Bools, rules: GeneralRisk) -> tuple[Ints, Floats]:
    """Give each position's band, from 0, and its weight under the duration method (40.29; CRR 340)."""
    pay_time = book.legs.time[flows.leg_index]
    # A floating stream is worth its principal at the next reset, and so is one flow then.
    times = np.where(flows.is_floating, years_from(book.context.today, flows.slot_date), pay_time)
    zero_rates = -np.log(_present_values(book, flows.leg_index, np.ones(len(pay_time)))) / pay_time
    duration = _modified_durations(flows.position, flows.value * is_open[flows.position], times, zero_rates)
    zones = rules.zones_in_use
    band = band_of(duration, zones.edges if zones else rules.low_coupon_edges)
    return band, duration * np.array(zones.yield_changes if zones else rules.yield_changes)[band]


def ladder_positions(book: Book, is_counted: Bools, rules: GeneralRisk) -> pa.Table:
    """Give `simplified_positions` of general interest-rate risk, for the legs that are counted."""
    flows = _ladder_flows(book, is_counted)
    amount = group_sum(flows.position, flows.value)
    is_open = np.abs(amount) > _ROUNDING * group_sum(flows.position, np.abs(flows.value))
    if rules.method == "maturity":
        band, weight = _by_maturity(book, flows, rules)
    else:
        band, weight = _by_duration(book, flows, is_open, rules)
    first = first_rows(flows.position)
    leg_index = flows.leg_index[first]
    currency = book.column("currency", leg_index)
    is_minor = is_one_of(currency, *rules.minor_currencies)
    bond_label = choose_text(flows.is_floating[first], "floating", "fixed")
    rows = position_rows(
        book,
        leg_index,
        "general",
        "girr",
        bucket=choose_text(is_minor, MINOR, currency),
        name=choose_text(is_minor, currency, None),
        label=choose_text(flows.in_bond[first], bond_label, "payment"),
        instrument=book.instrument_held(leg_index),
        band=band + 1,
        amount=amount,
        weighted=amount * weight,
    )
    return rows.filter(is_open)
