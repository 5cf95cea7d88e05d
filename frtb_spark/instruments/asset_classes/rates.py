"""Interest-rate and inflation derivatives. Numbers are paragraphs of BCBS 265."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Floats, choose_text, is_one_of, with_columns
from frtb_spark.inputs.market.factor_checks import BASIS_OVER
from frtb_spark.instruments.flows.coupons import fixed_coupons, fixed_or_floating, floating_coupons
from frtb_spark.instruments.flows.fixings import term_fixings
from frtb_spark.instruments.flows.schedule import BusinessDays, Schedule
from frtb_spark.instruments.trades import Trades, by_row

_OTHER_LEG = ("coupon", "margin", "frequency", "day_count", "fixing_type")


def _floating_schedule(trades: Trades) -> Schedule:
    return Schedule(trades.table, "float_frequency", "float_day_count")


def _fixed_against_floating(trades: Trades, floating: Schedule, **columns: Any) -> list[pa.Table]:
    """No principal changes hands, so there is no leg for it."""
    notional = trades.number("notional")
    return [
        *fixed_coupons(trades, Schedule(trades.table), notional, **columns).legs,
        *floating_coupons(trades, floating, -notional, **columns).legs,
    ]


def interest_rate_swap(trades: Trades) -> list[pa.Table]:
    """76."""
    return _fixed_against_floating(trades, _floating_schedule(trades))


def overnight_index_swap(trades: Trades) -> list[pa.Table]:
    """76."""
    return _fixed_against_floating(
        trades.having(fixing_type="overnight", fixing_lag=0), Schedule(trades.table)
    )


def fra(trades: Trades) -> list[pa.Table]:
    """74. It settles at its start, and has no risk after."""
    trades = trades.where(trades.date("start_date") > trades.today).having(
        margin=0.0, accrual_dates="adjusted"
    )
    return _fixed_against_floating(trades, Schedule(trades.table))


def rate_future(trades: Trades) -> list[pa.Table]:
    """74. Margin is paid daily, so nothing is discounted. An overnight future lives until its period ends."""
    is_live = (trades.date("start_date") > trades.today) | is_one_of(trades.table["fixing_type"], "overnight")
    trades = trades.where(is_live).having(margin=0.0, accrual_dates="adjusted", discount_curve=None)
    contract = trades.instrument_without("coupon")
    return _fixed_against_floating(trades, Schedule(trades.table), instrument=contract)


def _other_leg(trades: Trades, **columns: object) -> Trades:
    other = trades.having(**{name: trades.table[f"other_{name}"] for name in _OTHER_LEG}, **columns)
    return other.having(
        projection_curve=pc.coalesce(trades.table["other_projection_curve"], other.table["discount_curve"])
    )


def basis_swap(trades: Trades) -> list[pa.Table]:
    """59, 76."""
    notional = trades.number("notional")
    other = _other_leg(trades)
    trades.warn_where(
        np.asarray(pc.equal(trades.table["projection_curve"], other.table["projection_curve"])),
        "trade_id",
        "has one curve for both legs, so its basis risk is not charged: name each leg's projection_curve",
    )
    return [*fixed_or_floating(trades, notional), *fixed_or_floating(other, -notional)]


def _with_exchanges(trades: Trades, notional: Floats) -> list[pa.Table]:
    currency, days = trades.table["currency"], BusinessDays(trades.table)
    basis = choose_text(is_one_of(currency, BASIS_OVER), None, currency)
    start, end = (days.adjust(trades.every, trades.date(name)) for name in ("start_date", "maturity"))
    return [
        *fixed_or_floating(trades, notional, basis_curve=basis),
        trades.payment(-notional, start, basis_curve=basis),
        trades.payment(notional, end, basis_curve=basis),
    ]


def cross_currency_swap(trades: Trades) -> list[pa.Table]:
    """86."""
    table, notional = trades.table, trades.number("notional")
    trades.refuse_where(
        np.asarray(pc.equal(table["currency"], table["other_currency"])),
        "other_currency",
        "is the trade's own currency",
    )
    discount = pc.coalesce(table["other_discount_curve"], trades.risk_free_curve("other_currency"))
    other = _other_leg(trades, currency=table["other_currency"], discount_curve=discount)
    return [
        *_with_exchanges(trades, notional),
        *_with_exchanges(other, -np.sign(notional) * trades.number("other_notional")),
    ]


def inflation_swap(trades: Trades) -> list[pa.Table]:
    """78: zero-coupon."""
    schedule, notional = Schedule(trades.table), trades.number("notional")
    years = schedule.fraction(trades.every, trades.date("start_date"), trades.date("maturity"))
    trades.refuse_where(
        trades.is_deferred, "start_date", "is over a week after the run date, so the base index is unknown"
    )
    day = schedule.days.adjust(trades.every, trades.date("maturity"))
    index = {"projection_curve": trades.table["underlying"], "floating_rate": True}
    return [
        trades.payment(notional * ((1 + trades.number("coupon")) ** years - 1), day),
        trades.payment(-notional * trades.number("index_ratio"), day, "indexed", margin=notional, **index),
    ]


def _rate_option_terms(trades: Trades) -> dict[str, object]:
    trades.refuse_where(np.abs(trades.number("strike")) > 1, "strike", "is no rate: write 5% as 0.05")
    return {name: trades.table[name] for name in ("strike", "option_type", "projection_curve")} | {
        "underlying": trades.table["projection_curve"]
    }


def cap_or_floor(trades: Trades, option_type: str) -> list[pa.Table]:
    """75. An option for each period; one that has fixed is a known amount."""
    trades, schedule = trades.having(option_type=option_type), Schedule(trades.table)
    periods = schedule.periods(trades.today)
    expiry, fixing = term_fixings(trades, schedule, periods)
    known, notional = ~np.isnan(fixing), trades.number("notional")[periods.row]
    payoff = np.maximum(
        (fixing - trades.number("strike")[periods.row]) * (1 if option_type == "call" else -1), 0
    )
    paid = trades.legs(
        "fixed",
        periods.row[known],
        amount=(notional * payoff * periods.fraction)[known],
        pay_date=periods.pay[known],
    )
    open_, each = periods.take(~known), np.arange((~known).sum())
    options = trades.legs(
        "rate_option",
        open_.row,
        amount=notional[~known],
        pay_date=expiry[~known],
        start_date=open_.start,
        end_date=open_.end,
        **_rate_option_terms(trades),
    )
    lists = {
        "flow_dates": by_row(each, open_.pay, len(each)),
        "flow_amounts": by_row(each, open_.fraction, len(each)),
        "reset_dates": by_row(each.repeat(2), np.column_stack([open_.start, open_.end]).ravel(), len(each)),
    }
    return [paid, with_columns(options, **lists)]


def swaption(trades: Trades) -> list[pa.Table]:
    """75."""
    trades = trades.where(trades.date("maturity") > trades.today)
    trades.refuse_where(
        trades.date("underlying_start") < trades.date("maturity"), "underlying_start", "is before the expiry"
    )
    swap = trades.having(
        start_date=trades.table["underlying_start"], maturity=trades.table["underlying_maturity"]
    )
    fixed, floating, count = (
        Schedule(swap.table).periods(trades.today),
        _floating_schedule(swap).periods(trades.today),
        len(trades.every),
    )
    after_last = np.flatnonzero(floating.last) + 1
    edges = (
        np.insert(floating.row, after_last, floating.row[floating.last]),
        np.insert(floating.start, after_last, floating.end[floating.last]),
    )
    terms = _rate_option_terms(trades) | {
        "start_date": swap.table["start_date"],
        "end_date": swap.table["maturity"],
    }
    legs = trades.legs(
        "rate_option",
        trades.every,
        amount=trades.number("notional"),
        pay_date=trades.table["maturity"],
        **terms,
    )
    return [
        with_columns(
            legs,
            flow_dates=by_row(fixed.row, fixed.pay, count),
            flow_amounts=by_row(fixed.row, fixed.fraction, count),
            reset_dates=by_row(*edges, count),
        )
    ]
