"""The curves whose quotes mean something only beside another: CDS spreads, and smiles by spot or delta."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.inputs.market.curves import Curve, RiskFactor
from frtb_spark.inputs.market.deltas import DeltaPoint, log_moneyness_of
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.interpolation import curve_weights
from frtb_spark.inputs.market.strike_types import DELTA, PREMIUM_ADJUSTED, SPOT_DELTAS, SPOT_MONEYNESS
from frtb_spark.inputs.market.stripping import bootstrap, bootstrap_cds

Completed = tuple[CurveKey, Curve | str]  # a curve with all that pricing needs, or why it is unusable
_ROUNDING = 1e-12  # of a zero spread times its tenor


def _needs(factor: RiskFactor, what: str) -> str:
    return f"needs {factor.factor_id} ({factor.place}), which {what}"


def _quotes(curve: Curve) -> Floats:
    return np.array([factor.level for factor in curve.factors])


def _tenors(curve: Curve) -> Floats:
    return np.array([factor.tenor for factor in curve.factors])


def todays_zero_rates(curve: Curve, times: Floats) -> Floats:
    """Give today's continuous rates of a rate curve, as (times, 1)."""
    tenors, rates = _tenors(curve), _quotes(curve)[:, None]
    if curve.coupons_per_year:
        rates = bootstrap(tenors, rates, curve.coupons_per_year, log_linear=curve.log_linear)
    return curve_weights(times, tenors, log_linear=curve.log_linear) @ rates


def _checked_cds(curve: Curve, zero_spreads: Floats, discount: CurveKey) -> Curve | str:
    growth = np.diff(zero_spreads * _tenors(curve), prepend=0)
    for factor, step in zip(curve.factors, growth, strict=True):
        if np.isnan(step):
            why = "no chance of default makes so high a spread fair"
        elif step < -_ROUNDING:
            why = "so low a spread needs a chance of default below zero"
        else:
            continue
        return _needs(factor, f"cannot be bootstrapped: after the shorter tenors, {why}")
    return curve._replace(zero_spreads=tuple(zero_spreads.tolist()), stripped_on=discount)


def _cds_curves(curves: Mapping[CurveKey, Curve], risk_free: Mapping[str, str]) -> Iterator[Completed]:
    """Bootstrap every curve of CDS spreads. Those on the same terms are solved at once, as scenarios are."""
    alike: dict[tuple[str, bool, tuple[float, ...]], list[CurveKey]] = defaultdict(list)
    for key, curve in curves.items():
        if curve.recovery is not None:
            alike[str(curve.currency), curve.log_linear, tuple(_tenors(curve))].append(key)
    for (currency, log_linear, tenors), keys in alike.items():
        discount = ("rate", risk_free.get(currency, currency))
        if discount not in curves:
            lack = f"is bootstrapped on the risk-free curve of {currency}, and that is missing or unusable"
            yield from ((key, _needs(curves[key].factors[0], lack)) for key in keys)
            continue
        zero_spreads, is_fair = bootstrap_cds(
            np.array(tenors),
            np.column_stack([_quotes(curves[key]) for key in keys]),
            1 - np.array([curves[key].recovery for key in keys], dtype=float),
            partial(todays_zero_rates, curves[discount]),
            log_linear=log_linear,
        )
        for key, spreads in zip(keys, np.where(is_fair, zero_spreads, np.nan).T, strict=True):
            yield key, _checked_cds(curves[key], spreads, discount)


def _delta_points(factors: Sequence[RiskFactor], foreign_discount: Floats) -> list[DeltaPoint]:
    """Give each point's delta to the forward. At the money, it follows the convention of its expiry."""
    adjusted_expiries = {factor.tenor for factor in factors if factor.strike_type in PREMIUM_ADJUSTED}
    return [
        DeltaPoint(
            factor.strike / discount if factor.strike_type in SPOT_DELTAS else factor.strike,
            factor.tenor in adjusted_expiries,
            factor.strike_type == "atm_delta_neutral",
        )
        for factor, discount in zip(factors, foreign_discount.tolist(), strict=True)
    ]


def _by_delta(curve: Curve, foreign_rates: Curve | None) -> Curve | str:
    """Give a surface its `deltas`, if each has a strike today, and those are in order."""
    factors, tenors = curve.factors, _tenors(curve)
    foreign_discount = np.ones(len(factors))
    if by_spot := [factor for factor in factors if factor.strike_type in SPOT_DELTAS]:
        if foreign_rates is None:
            currency = by_spot[0].name[:3]
            return _needs(by_spot[0], f"is by spot delta, and {currency} has no usable risk-free curve")
        foreign_discount = np.exp(-tenors * todays_zero_rates(foreign_rates, tenors)[:, 0])
    points = _delta_points(factors, foreign_discount)
    log_moneyness = log_moneyness_of(points, (_quotes(curve) * np.sqrt(tenors))[:, None])[:, 0]
    if (has_no_strike := np.isnan(log_moneyness)).any():
        return _needs(factors[has_no_strike.argmax()], "has a delta that no strike gives at its volatility")
    for below, above in pairwise(np.argsort(tenors, kind="stable")):
        if tenors[below] == tenors[above] and log_moneyness[above] <= log_moneyness[below]:
            disorder = f"stands for a strike no higher than that of {factors[below].factor_id}"
            return _needs(factors[above], f"{disorder}: check their deltas, strike_type and volatilities")
    return curve._replace(deltas=tuple(points))


def dependent_curves(curves: Mapping[CurveKey, Curve], risk_free: Mapping[str, str]) -> Iterator[Completed]:
    """Yield each of `curves` that needs another, completed. `risk_free` names each currency's rate curve."""
    yield from _cds_curves(curves, risk_free)
    for key, curve in curves.items():
        _, name = key
        if curve.smile_axis == DELTA:
            yield key, _by_delta(curve, curves.get(("rate", risk_free.get(name[:3], name[:3]))))
        elif curve.smile_axis == SPOT_MONEYNESS and (price := curves.get(("equity", name))):
            yield key, curve._replace(strike_unit=price.factors[0].level)
        elif curve.smile_axis == SPOT_MONEYNESS:
            yield (
                key,
                _needs(curve.factors[0], f"is by spot_moneyness, and {name} has no usable equity_price"),
            )
