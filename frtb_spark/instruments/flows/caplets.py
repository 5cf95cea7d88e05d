"""Options on the rates of floating periods, in a cap or floor or inside a coupon."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, ratio_or_zero, with_columns
from frtb_spark.conventions.day_count import years_from
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods, largest
from frtb_spark.instruments.flows.index_rates import IndexRates
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.trades import by_row, narrowed


def _variance_years(today: np.datetime64, rates: IndexRates) -> Floats:
    """Give the time for which each rate has its full volatility.

    That of an overnight rate's period falls evenly to nothing from its first fixing to its last (Lyashenko
    and Mercurio, 2019).
    """
    first, last = years_from(today, rates.first_fixing), years_from(today, rates.last_fixing)
    until_first = np.maximum(first, 0)
    during = ratio_or_zero(np.maximum(last - until_first, 0) ** 3, 3 * (last - first) ** 2)
    return np.where(rates.is_overnight, until_first + during, last)


def _options(coupons: CouponPeriods, rates: IndexRates, chosen: Bools, columns: dict[str, Any]) -> pa.Table:
    """Give a `rate_option` for each chosen period. NumPy `columns` run along all the periods."""
    trades, periods = coupons.trades, coupons.periods.take(chosen)
    curve = trades.table["projection_curve"]
    columns = columns | {
        "pay_date": rates.last_fixing,
        "start_date": rates.start,
        "end_date": rates.end,
        "projection_curve": curve,
        "underlying": curve,
    }
    legs = trades.legs("rate_option", periods.row, **narrowed(columns, chosen))
    count = len(legs)
    each, edges = np.arange(count), np.column_stack([rates.start[chosen], rates.end[chosen]])
    return with_columns(
        legs,
        flow_dates=by_row(each, periods.pay, count),
        flow_amounts=by_row(each, periods.fraction, count),
        reset_dates=by_row(each.repeat(2), edges.ravel(), count),
    )


def _rate_columns(coupons: CouponPeriods, rates: IndexRates) -> dict[str, Any]:
    return rates.weight_columns() | {
        "known_rate": rates.known_rate,
        "rate_multiple": ratio_or_zero(rates.multiple, coupons.periods.fraction),
        "variance_years": _variance_years(coupons.trades.today, rates),
    }


def caplets(
    coupons: CouponPeriods,
    rates: IndexRates,
    notionals: Floats,
    strike: Floats,
    is_call: Bools,
    is_paid_late: Bools,
    **columns: Any,
) -> list[pa.Table]:
    """Give an option on each period's rate, unless it has fixed or its `strike` is NaN.

    The plain formula is for a term rate that is paid as its term ends, and not for one that `is_paid_late`.
    """
    periods = coupons.periods
    is_open = ~rates.has_fixed & ~np.isnan(strike) & (periods.fraction > 0)
    columns |= {"amount": notionals, "strike": strike, "option_type": np.where(is_call, "call", "put")}
    is_plain = ~rates.is_overnight & ~rates.is_in_arrears & ~is_paid_late
    legs = [_options(coupons, rates, is_open & is_plain, columns)]
    if (is_open & ~is_plain).any():
        model = np.select(
            [rates.is_averaged, rates.is_in_arrears], ["averaged_caplet", "caplet_in_arrears"], "caplet"
        )
        columns |= _rate_columns(coupons, rates) | {"model": model}
        legs.append(_options(coupons, rates, is_open & ~is_plain, columns))
    return legs


def arrears_convexity(
    coupons: CouponPeriods, rates: IndexRates, notionals: Floats, **columns: Any
) -> pa.Table:
    """Give what each rate in arrears gains from being paid early. It is an option, since it has vega."""
    columns |= _rate_columns(coupons, rates)
    columns |= {"amount": notionals, "strike": 0.0, "option_type": "call", "model": "arrears_convexity"}
    is_open = rates.is_in_arrears & ~rates.has_fixed & (coupons.periods.fraction > 0)
    return _options(coupons, rates, is_open, columns)


def path_dependence(
    coupons: CouponPeriods, rates: IndexRates, notionals: Floats, has_strike: Bools
) -> pa.Table:
    """Flag each trade with an option on overnight rates still to fix, at the largest notional of any.

    Its payoff depends on the average of many fixings, as an Asian option's does (MAR23.5(1)).
    """
    is_asian = rates.is_overnight & ~rates.has_fixed & has_strike
    row, notional = coupons.row[is_asian], np.zeros(len(coupons.trades))
    notional[row] = largest(row, notionals[is_asian])
    return residual_risk(coupons.trades, notional, where=notional != 0)
