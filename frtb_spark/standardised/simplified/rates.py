"""Legs into the positions of the interest-rate ladders (40.23-40.37)."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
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
from frtb_spark.pricing.legs.arrays import KINDS
from frtb_spark.pricing.valuation import value
from frtb_spark.rules.simplified import GeneralRisk
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.simplified.rows import band_of, ladder_band, rows_of

MINOR = "minor currencies"
_NEWTON_STEPS = 30
_ROUNDING = 1e-12  # of a position's gross flows


def _worth(book: Book, at: Ints, amount: Floats, indexed: Bools | bool = False) -> Floats:
    """Of `amount`, paid and discounted as those legs are."""
    kind = np.where(indexed, KINDS.index("indexed"), np.full(len(at), KINDS.index("fixed")))
    legs = replace(book.legs.take(at), kind=kind, amount=amount, margin=np.zeros(len(at)))
    return value(legs, book.levels, converted=False)[:, 0]


def modified_durations(position: Ints, values: Floats, times: Floats, zero_rates: Floats) -> Floats:
    """Of flows worth `values` at continuous `zero_rates`, at each position's own annual yield."""
    worth, cash = group_sum(position, values), values * np.exp(zero_rates * times)
    weight = np.abs(values) * times + 1e-300
    rate = group_sum(position, weight * zero_rates) / group_sum(position, weight)
    for _ in range(_NEWTON_STEPS):
        discounted = cash * np.exp(-rate[position] * times)
        slope = group_sum(position, discounted * times)
        step = ratio_or_zero(group_sum(position, discounted) - worth, slope)
        rate += np.clip(step, -0.1, 0.1)
        if not (np.abs(step) > 1e-14).any():
            break
    return np.abs(ratio_or_zero(slope, worth)) * np.exp(-rate)


def ladder_positions(book: Book, counted: Bools, rules: GeneralRisk) -> pa.Table:
    """A stream of coupons becomes a bond, with its principal; every other payment is a zero-coupon bond.

    The principal is taken back as a payment, which cancels a real one or the other leg's (40.33, 40.34).
    """
    own = np.flatnonzero(counted & book.where("kind", "fixed", "floating", "indexed") & book.has("pay_date"))
    stream = group_codes(
        *(book.column(name, own) for name in ("trade_id", "currency", "repricing_date", "principal"))
    )
    is_final = book.legs.time[own] == group_max(stream, book.legs.time[own])[stream]
    ends = np.flatnonzero(is_final & book.has("principal")[own])
    ends = own[ends[np.unique(stream[ends], return_index=True)[1]]]
    principal = book.fx_rate[ends] * _worth(
        book, ends, as_floats(book.column("principal", ends)), book.where("kind", "indexed")[ends]
    )
    at, values = np.concatenate([own, ends, ends]), np.concatenate([book.value[own], principal, -principal])
    in_bond = book.has("repricing_date")[at] & (np.arange(len(at)) < len(own) + len(ends))
    floats_now = in_bond & as_flags(book.column("floating_rate", at))
    day = np.where(
        in_bond, as_dates(book.column("repricing_date", at)), as_dates(book.column("pay_date", at))
    )
    position = group_codes(
        book.column("trade_id", at),
        book.column("currency", at),
        day.astype(np.int64),
        pa.array(as_floats(book.column("principal", at), 0.0), mask=~in_bond),
    )
    amount, first = group_sum(position, values), first_rows(position)
    live = np.abs(amount) > _ROUNDING * group_sum(position, np.abs(values))
    if rules.method == "maturity":
        coupon = as_floats(book.column("coupon", at), 0.0) * in_bond
        band = ladder_band(book.tenors(day[first]), coupon[first], rules)
        weight = np.array(rules.weights)[band]
    else:
        # A floating stream is worth its principal at the next reset, and so is one flow then.
        times = np.where(floats_now, years_from(book.context.today, day), book.legs.time[at])
        zero_rates = -np.log(_worth(book, at, np.ones(len(at)))) / book.legs.time[at]
        duration = modified_durations(position, values * live[position], times, zero_rates)
        band = band_of(duration, rules.low_coupon_edges)
        weight = duration * np.array(rules.yield_changes)[band]
    currency = book.column("currency", at[first])
    is_minor = is_one_of(currency, *rules.minor_currencies)
    rows = rows_of(
        book,
        at[first],
        "general",
        "girr",
        bucket=choose_text(is_minor, MINOR, currency),
        name=choose_text(is_minor, currency, None),
        label=choose_text(in_bond[first], choose_text(floats_now[first], "floating", "fixed"), "payment"),
        instrument=book.identity(at[first]),
        band=band + 1,
        amount=amount,
        weighted=amount * weight,
    )
    return rows.filter(live)
