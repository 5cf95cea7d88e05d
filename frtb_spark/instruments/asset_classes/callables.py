"""Bonds and swaps that may be ended early, and Bermudan swaptions."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import is_filled, is_one_of, with_columns
from frtb_spark.instruments.asset_classes.bonds import check_held
from frtb_spark.instruments.declaration import (
    EX_COUPON,
    FIXED_BOND_TERMS,
    FLOATING_LEG_CONVENTIONS,
    PERIOD_TERMS,
    PRICED_BOND_CONVENTIONS,
    REGULAR_DATES,
    SCHEDULE_CONVENTIONS,
    SCHEDULE_TERMS,
    Defaults,
    InstrumentType,
    without_defaults,
)
from frtb_spark.instruments.flows.bond import principal_at_maturity
from frtb_spark.instruments.flows.coupons import (
    fixed_coupons,
    fixed_part,
    fixed_then_floating,
    floating_coupons,
    floating_part,
)
from frtb_spark.instruments.flows.exercise_dates import Exercises, merged, open_exercises
from frtb_spark.instruments.flows.exercise_right import coupons_of, exercise_right, period_ends
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.flows.steps import STEPS, refuse_other_steps, states
from frtb_spark.instruments.trades import Trades

_EXERCISE_TERMS: Defaults = {
    "exercise_style": "bermudan",
    **without_defaults("first_exercise", "last_exercise", "exercise_frequency", "notice_days", STEPS),
    "mean_reversion": 0.03,
}
# What a floating coupon may state besides, and still be a multiple of its curve's growth, or very nearly.
_LINEAR_RATE_TERMS = without_defaults("gearing", "lookback_days", "observation_shift", "lockout_days")
_FLOATING_TERMS = ("float_frequency", "float_day_count", "margin", "fixing_type", "fixing_lag")
_BOND_TERMS: Defaults = {
    **PRICED_BOND_CONVENTIONS,
    **without_defaults("accrual_dates", "projection_curve", "float_start", *_FLOATING_TERMS),
    **_LINEAR_RATE_TERMS,
    **REGULAR_DATES,
    **EX_COUPON,
    **_EXERCISE_TERMS,
    "exercise_price": 1.0,
}
_STEPS = ("exercise_date", "period_end", "coupon", "margin", "gearing")
_MODEL = "[Hull and White's model](early-exercise.md), fitted to the co-terminal swaptions"


def _with_floating_terms(trades: Trades) -> Trades:
    """Check the terms of the bonds' floating coupons, and fill their blanks."""
    table, floats = trades.table, is_filled(trades.table["float_start"])
    for name in (*_FLOATING_TERMS, "gearing"):
        trades.refuse_where(~floats & is_filled(table[name]), name, "needs a float_start")
    for name in ("margin", "gearing"):
        trades.refuse_where(
            ~floats & states(table, name), "float_start", f"is blank, and {STEPS} has a {name}"
        )
    usual = {name: FLOATING_LEG_CONVENTIONS[name] for name in ("margin", "fixing_type", "fixing_lag")}
    return trades.having(**{name: pc.fill_null(table[name], blank) for name, blank in usual.items()})


def _bond(trades: Trades, *, is_callable: bool) -> list[pa.Table]:
    """Give the bond, less its issuer's right to buy it or plus its holder's right to sell it."""
    check_held(trades, *_STEPS, "exercise_price")
    trades = _with_floating_terms(trades)
    table, notional = trades.table, trades.number("notional")
    stream = fixed_then_floating(trades, notional, **trades.credit_columns())
    # Those that cannot float as they say have been refused.
    floats = (trades.date("float_start") > trades.date("start_date")) & (
        trades.date("float_start") < trades.date("maturity")
    )
    table = with_columns(table, float_start=pc.if_else(floats, table["float_start"], None))
    streams = [
        coupons_of(trades, stream.legs, fixed_part(table)),
        coupons_of(trades, stream.legs, floating_part(table.filter(floats)), chosen=floats),
    ]
    exercises = open_exercises(trades, merged(*(each.end for each in streams)), is_bond=True)
    # Debt in default is a claim, which nobody calls or puts.
    is_performing = ~trades.is_defaulted[exercises.effective.row]
    exercises = Exercises(exercises.effective.take(is_performing), exercises.notice[is_performing])
    trades.warn_where(
        floats & np.isin(trades.rows, exercises.effective.row),
        "float_start",
        "makes exercise turn on the credit spread, to which the model gives no volatility",
    )
    floats_now = trades.date("float_start") <= trades.today
    amount, receives_fixed = -notional if is_callable else notional, np.full(len(trades), is_callable)
    return [
        *stream.legs,
        principal_at_maturity(trades, notional, stream.accrued, floating_rate=floats_now),
        *exercise_right(trades, streams, exercises, amount, receives_fixed, is_bond=True),
    ]


CALLABLE_BOND = InstrumentType(
    name="callable_bond",
    decompose=partial(_bond, is_callable=True),
    needs=FIXED_BOND_TERMS,
    optional=_BOND_TERMS,
    is_cash=True,
    has_level_coupons=True,
    manual=(
        "A fixed or fixed-to-floating bond that its issuer may redeem at `exercise_price` with accrued "
        f"interest. The call is valued in {_MODEL} of `projection_curve`. A `price` gives the "
        "option-adjusted spread. The spread moves the decision to call, but has no volatility of its own. "
        "No make-whole call, sinking fund, cap or floor. Several call dates bear the residual risk add-on, "
        "on `notional`."
    ),
)

PUTTABLE_BOND = replace(
    CALLABLE_BOND,
    name="puttable_bond",
    decompose=partial(_bond, is_callable=False),
    manual=(
        "As a `callable_bond`, but its holder has the right, and sells it back at `exercise_price`. The put "
        "is lost if the issuer defaults."
    ),
)


def _cancellable_swap(trades: Trades) -> list[pa.Table]:
    """Give the swap, and the right of one side to enter its reverse."""
    refuse_other_steps(trades, *_STEPS, "notional")
    notional = trades.number("notional")
    fixed, floating = Schedule(trades.table), Schedule(trades.table, "float_frequency", "float_day_count")
    received = fixed_coupons(trades, fixed, notional).legs
    paid = floating_coupons(trades, floating, -notional).legs
    streams = [coupons_of(trades, received, fixed), coupons_of(trades, paid, floating, is_paid=True)]
    exercises = open_exercises(trades, streams[0].end, is_bond=False)
    by_payer = is_one_of(trades.table["cancelled_by"], "fixed_payer")
    amount = np.where(by_payer, -notional, notional)
    return [*received, *paid, *exercise_right(trades, streams, exercises, amount, by_payer)]


CANCELLABLE_SWAP = InstrumentType(
    name="cancellable_swap",
    decompose=_cancellable_swap,
    needs=(*SCHEDULE_TERMS, "coupon", "float_frequency", "float_day_count", "cancelled_by"),
    optional={**FLOATING_LEG_CONVENTIONS, **PERIOD_TERMS, **_LINEAR_RATE_TERMS, **_EXERCISE_TERMS},
    floating_period_column="float_frequency",
    manual=(
        "An `interest_rate_swap` that one side may end, with no fee and with accrued interest settled. The "
        f"right is valued in {_MODEL}. No cap or floor. Several dates bear the residual risk add-on, on "
        "the largest notional after the first of them."
    ),
)


class _FromTomorrow(Schedule):
    """The floating leg of swaps that nobody has entered yet, and that so have no past fixings."""

    def periods(self, today: np.datetime64) -> Periods:
        """Give the periods that end after tomorrow, with a running one cut to start then."""
        periods = super().periods(today)
        periods = periods.take(periods.end > today + 1)
        start = np.maximum(periods.start, today + 1)
        return replace(periods, start=start, fraction=self.fraction(periods.row, start, periods.end))


def _bermudan_swaption(trades: Trades) -> list[pa.Table]:
    """Give the right to enter what is left of a swap."""
    refuse_other_steps(trades, *_STEPS, "notional")
    trades.refuse_where(np.abs(trades.number("strike")) > 1, "strike", "is no rate: write 5% as 0.05")
    usual_first = pc.if_else(states(trades.table, "exercise_date"), None, trades.table["start_date"])
    swap = trades.having(
        coupon=trades.table["strike"],
        first_exercise=pc.coalesce(trades.table["first_exercise"], usual_first),
        fixing_type="term",
        fixing_lag=-1,  # Every rate is then projected, as for a European swaption.
    )
    notional, fixed = swap.number("notional"), Schedule(swap.table)
    exercises = open_exercises(swap, period_ends(fixed, swap.today), is_bond=False)
    floating = _FromTomorrow(swap.table, "float_frequency", "float_day_count")
    streams = [
        coupons_of(swap, fixed_coupons(swap, fixed, notional).legs, fixed),
        coupons_of(swap, floating_coupons(swap, floating, -notional).legs, floating, is_paid=True),
    ]
    return exercise_right(swap, streams, exercises, notional, is_one_of(swap.table["option_type"], "put"))


BERMUDAN_SWAPTION = InstrumentType(
    name="bermudan_swaption",
    decompose=_bermudan_swaption,
    needs=(*SCHEDULE_TERMS, "strike", "option_type", "float_frequency", "float_day_count"),
    optional={
        **SCHEDULE_CONVENTIONS,
        "business_day": "modified_following",
        "projection_curve": None,
        "margin": 0.0,
        "gearing": None,
        **REGULAR_DATES,
        **_EXERCISE_TERMS,
    },
    is_option=True,
    floating_period_column="float_frequency",
    manual=(
        "The right to enter what is left of a swap from `start_date` to `maturity`, at the fixed rate "
        "`strike`; a `call` pays fixed. A blank `first_exercise` is `start_date`. It is valued in "
        f"{_MODEL}. Once exercised, enter the swap instead. Several dates bear the residual risk add-on, on "
        "the largest notional after the first of them."
    ),
)

TYPES = (CALLABLE_BOND, PUTTABLE_BOND, BERMUDAN_SWAPTION, CANCELLABLE_SWAP)
