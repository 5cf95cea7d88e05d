"""Par quotes into the levels that legs read: yields into zero rates, and CDS spreads into zero spreads."""

from collections.abc import Callable

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.inputs.market.interpolation import curve_weights

_NEWTON_STEPS = 50
_TOLERANCE = 1e-13  # of a bootstrapped zero rate, and of a swap's value for one of notional
_CERTAIN_DEFAULT = 20.0  # minus the log of a chance of survival
_LONGEST_STEP = 2.0  # in the same terms
_PREMIUMS_PER_YEAR = 4
_PREMIUM_YEAR = 360  # days

ZeroRates = Callable[[Floats], Floats]  # times (n,) -> continuous rates, (n, scenarios) or (n, 1)


def _payment_times(tenor: float, per_year: int) -> Floats:
    """Give the ends of equal periods that are counted back from `tenor`."""
    return np.asarray(tenor - np.arange(np.ceil(tenor * per_year - 1e-9))[::-1] / per_year)


def bootstrap(
    tenors: Floats, par_yields: Floats, coupons_per_year: int, *, log_linear: bool = False
) -> Floats:
    """Give the continuous zero rates, (tenors, scenarios), that price each par bond at 1; NaN if none does.

    Coupons run back from maturity, so a tenor within one period is simple interest.
    """
    zeros = np.zeros_like(par_yields)
    for point, (tenor, coupon) in enumerate(zip(tenors, par_yields, strict=True)):
        times = _payment_times(tenor, coupons_per_year)
        flows = np.diff(times, prepend=0)[:, None] * coupon
        flows[-1] += 1
        weights = curve_weights(times, tenors[: point + 1], log_linear=log_linear)
        # The earlier points are known, so only this point's share of each flow's rate is left to solve for.
        flows *= np.exp(-times[:, None] * (weights[:, :point] @ zeros[:point]))
        exposure = (weights[:, point] * times)[:, None]
        zero = coupon.copy()
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                values = flows * np.exp(-exposure * zero)
                step = (values.sum(axis=0) - 1) / (exposure * values).sum(axis=0)
                zero += step
                if not (np.abs(step) > _TOLERANCE).any():
                    break
        zeros[point] = np.where(np.abs(step) <= _TOLERANCE, zero, np.nan)
    return zeros


def _cds_flows(times: Floats, spread: Floats, loss_rate: Floats | float, zero_rates: ZeroRates) -> Floats:
    """Give what the seller's value gains for each unit of the chance of surviving to today and to `times`.

    As for the type `cds`, premiums accrue on ACT/360 and on the last day too, and a default falls in the
    middle of its period, where the premium accrued is paid.
    """
    length = np.diff(times, prepend=0)
    middles, accrual = times - length / 2, length[:, None] * 365 / _PREMIUM_YEAR
    last_day = (times == times[-1])[:, None] / _PREMIUM_YEAR
    premium = spread * (accrual + last_day) * np.exp(-times[:, None] * zero_rates(times))
    on_default = (spread * (accrual / 2 + last_day) - loss_rate) * np.exp(
        -middles[:, None] * zero_rates(middles)
    )
    flows = np.zeros((len(times) + 1, len(spread)))
    flows[:-1] = on_default
    flows[1:] += premium - on_default
    return flows


def _fair_exponent(settled: Floats, flows: Floats, shares: Floats, before: Floats) -> tuple[Floats, Bools]:
    """Solve settled + sum(flows * exp(-shares * x)) = 0, and say in which scenarios that was possible.

    `x` is minus the log of the chance of surviving to a tenor, and `before` is that of the tenor before.
    """
    exponent, most = before.copy(), before + _CERTAIN_DEFAULT
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            values = flows * np.exp(-shares[:, None] * exponent)
            error = settled + values.sum(axis=0)
            is_fair = np.abs(error) <= _TOLERANCE
            if (is_done := is_fair | ((exponent >= most) & (error > 0))).all():
                break
            # Where survival is remote the slope is nearly flat, and a whole step would go far too far.
            step = np.clip(
                error / np.maximum(np.abs(shares @ values), _TOLERANCE), -_LONGEST_STEP, _LONGEST_STEP
            )
            exponent = np.where(is_done, exponent, np.minimum(exponent + step, most))
    return np.where(is_done, exponent, np.nan), is_fair


def bootstrap_cds(
    tenors: Floats, par_spreads: Floats, loss_rate: Floats | float, zero_rates: ZeroRates, *, log_linear: bool
) -> tuple[Floats, Bools]:
    """Give the zero spreads at which each par CDS is worth nothing, and where it is, as (tenors, scenarios).

    A zero spread is the average hazard rate to its tenor, times `loss_rate`, which is one less recovery.
    A spread that no chance of default makes fair gets the nearest there is: certain default in its interval.
    """
    hazard, is_fair = np.zeros_like(par_spreads), np.zeros(par_spreads.shape, dtype=bool)
    exponent = np.zeros(par_spreads.shape[1])
    for point, (tenor, spread) in enumerate(zip(tenors, par_spreads, strict=True)):
        payments = _payment_times(tenor, _PREMIUMS_PER_YEAR)
        flows, times = _cds_flows(payments, spread, loss_rate, zero_rates), np.append(0.0, payments)
        weights = curve_weights(times, tenors[: point + 1], log_linear=log_linear) * times[:, None]
        flows *= np.exp(-weights[:, :point] @ hazard[:point])
        is_open = weights[:, point] > 0
        settled, shares = flows[~is_open].sum(axis=0), weights[is_open, point] / tenor
        exponent, is_fair[point] = _fair_exponent(settled, flows[is_open], shares, exponent)
        hazard[point] = exponent / tenor
    return hazard * loss_rate, is_fair
