"""Streams of fixed and floating coupons."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    Dates,
    Floats,
    group_max,
    group_sum,
    is_filled,
    is_one_of,
    with_columns,
)
from frtb_spark.instruments.flows.fixings import compound_overnight, term_fixings
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades, narrowed


@dataclass(frozen=True)
class Stream:
    """The coupons still to be paid on one side of each trade."""

    legs: list[pa.Table]
    accrued: Floats  # (trades,): interest earned to the run date and not yet paid


def accrued_on(day: Dates, schedule: Schedule, periods: Periods, yearly: Floats) -> Floats:
    """Give the interest, at `yearly` by period, that is earned and unpaid on each trade's `day`."""
    is_running = (periods.start < day[periods.row]) & (periods.pay > day[periods.row])
    running = periods.take(is_running)
    years_so_far = schedule.fraction(running.row, running.start, day[running.row])
    # A period that has ended, and waits for a business day to pay, has earned its whole coupon.
    years = np.where(day[running.row] >= running.end, running.fraction, years_so_far)
    return group_sum(running.row, yearly[is_running] * years, len(day))


def _accrued_today(trades: Trades, schedule: Schedule, periods: Periods, yearly: Floats) -> Floats:
    return accrued_on(np.full(len(trades), trades.today), schedule, periods, yearly)


def fixed_coupons(
    trades: Trades,
    schedule: Schedule,
    notional: Floats,
    outstanding: Floats | float = 1.0,
    kind: str = "fixed",
    **columns: Any,
) -> Stream:
    """Give a flow for each period at the rate `coupon`. `outstanding` is each one's share of `notional`."""
    periods = schedule.periods(trades.today)
    row = periods.row
    yearly = (notional * trades.number("coupon"))[row] * outstanding
    stream_columns: dict[str, Any] = {
        "repricing_date": periods.final_payment(),
        "coupon": trades.number("coupon")[row] * is_filled(trades.table["frequency"])[row],
        "principal": notional[row],
    }
    legs = trades.legs(
        kind, row, amount=yearly * periods.fraction, pay_date=periods.pay, **stream_columns | columns
    )
    return Stream([legs], _accrued_today(trades, schedule, periods, yearly))


class _KnownRates(NamedTuple):
    """What the fixings so far say of each floating period."""

    term_fixing: Floats  # NaN for an overnight rate, or a fixing still to come
    growth: Floats  # of one unit, at the overnight fixings; 1 for a term rate
    growth_to_run_date: Floats
    projected_from: Dates


def _known_rates(trades: Trades, schedule: Schedule, periods: Periods) -> _KnownRates:
    count = len(periods.row)
    known = _KnownRates(np.full(count, np.nan), np.ones(count), np.ones(count), periods.start.copy())
    is_overnight = is_one_of(trades.table["fixing_type"], "overnight")[periods.row]
    _, known.term_fixing[~is_overnight] = term_fixings(trades, periods.take(~is_overnight))
    compounded = compound_overnight(trades, schedule.day_count_column, periods.take(is_overnight))
    known.growth[is_overnight] = compounded.growth
    known.growth_to_run_date[is_overnight] = compounded.growth_to_run_date
    known.projected_from[is_overnight] = compounded.until
    return known


def floating_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    """Give known amounts for what has fixed or compounded so far (BCBS 265, 95), and project the rest."""
    periods = schedule.periods(trades.today)
    row = periods.row
    principal = notional[row]
    known = _known_rates(trades, schedule, periods)
    has_fixed = ~np.isnan(known.term_fixing) | (known.projected_from >= periods.end)
    margin = principal * trades.number("margin")[row]
    yearly = principal * np.nan_to_num(known.term_fixing) + margin
    resets = np.where(has_fixed, periods.final_payment(), known.projected_from).astype(np.int64)
    next_reset = (-group_max(row, -resets))[row].astype("datetime64[D]")
    stream_columns = {
        "pay_date": periods.pay,
        "floating_rate": True,
        "principal": principal,
        "repricing_date": next_reset,
    }

    is_known = has_fixed | (known.growth != 1)
    known_amount = principal * (known.growth - 1) + yearly * periods.fraction * has_fixed
    known_columns = narrowed(stream_columns | {"amount": known_amount}, is_known)
    projected_columns = stream_columns | {
        "amount": principal * known.growth,
        "margin": margin * periods.fraction,
        "start_date": known.projected_from,
        "end_date": periods.end,
        "projection_curve": trades.table["projection_curve"],
    }
    legs = [
        trades.legs("fixed", row[is_known], **known_columns, **columns),
        trades.legs("floating", row[~has_fixed], **narrowed(projected_columns, ~has_fixed), **columns),
    ]
    compounded_interest = group_sum(row, principal * (known.growth_to_run_date - 1), len(trades))
    return Stream(legs, _accrued_today(trades, schedule, periods, yearly) + compounded_interest)


def fixed_or_floating(trades: Trades, notional: Floats, **columns: Column) -> list[pa.Table]:
    """Give fixed coupons for the trades that have a `coupon`, and floating ones for the rest."""
    is_fixed = is_filled(trades.table["coupon"])
    trades.refuse_where(is_fixed & (trades.number("margin") != 0), None, "has a margin on a fixed leg")
    legs = []
    for mask, coupons in ((is_fixed, fixed_coupons), (~is_fixed, floating_coupons)):
        chosen = trades.where(mask)
        chosen_columns = {name: column.filter(mask) for name, column in columns.items()}
        legs += coupons(chosen, Schedule(chosen.table), notional[mask], **chosen_columns).legs
    return legs


def fixed_then_floating(trades: Trades, notional: Floats, **columns: Any) -> Stream:
    """Give fixed coupons until `float_start` and floating ones after, or all fixed where that is blank."""
    floats = is_filled(trades.table["float_start"])
    until = pc.coalesce(trades.table["float_start"], trades.table["maturity"])
    fixed = fixed_coupons(trades, Schedule(with_columns(trades.table, maturity=until)), notional, **columns)
    later = trades.where(floats)
    table = with_columns(later.table, start_date=later.table["float_start"], has_level_coupons=False)
    chosen = {
        name: value.filter(floats) if isinstance(value, pa.Array | pa.ChunkedArray) else value
        for name, value in columns.items()
    }
    schedule = Schedule(table, "float_frequency", "float_day_count")
    floating = floating_coupons(later, schedule, notional[floats], **chosen)
    accrued = fixed.accrued + group_sum(np.flatnonzero(floats), floating.accrued, len(trades))
    return Stream([*fixed.legs, *floating.legs], accrued)
