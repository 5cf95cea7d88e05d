"""Swaptions that settle in cash at the par yield, or whose floating leg has a margin."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.legs.rate_option import RATE_OPTION, FloatingPeriods
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.rates.quoted import NEEDS_NORMAL_VOLATILITY, deviation_at, quoted_payoff
from frtb_spark.pricing.models.rates.swap_rates import ForwardSwap, forward_swap
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows, has_normal_volatility


@dataclass(frozen=True)
class FloatingMargins(Terms):
    """What the margin pays at the end of each floating period, for one of notional. It may be empty."""

    columns = ("reset_margins",)

    amounts: Ragged

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's list of margins."""
        return cls(amounts=columns.number_lists("reset_margins"))


@dataclass(frozen=True)
class ParYield(Terms):
    """How a swap rate compounds when it discounts its own fixed leg."""

    columns = ("coupons_per_year",)

    coupons_per_year: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's number of fixed periods in a year."""
        return cls(coupons_per_year=columns.numbers("coupons_per_year"))


def _strike_less_margin(legs: Legs, levels: Levels, swap: ForwardSwap) -> Floats:
    """Give the strike of the same option on a swap with no margin, as (legs, scenarios) or (legs, 1)."""
    strike, margins = legs.terms(OptionTerms).strike[:, None], legs.terms(FloatingMargins).amounts
    has_margin = margins.count > 0
    if not has_margin.any():
        return strike
    row, amount = margins.flat()
    edges = legs.terms(FloatingPeriods).edges
    _, period_end = Ragged(edges.first + 1, margins.count, edges.values).flat()
    values = amount[:, None] * discount_factor(legs.take(row), levels, period_end)
    total = np.zeros((len(legs), values.shape[1]))
    total[has_margin] = np.add.reduceat(values, np.searchsorted(row, np.flatnonzero(has_margin)))
    return strike - total / swap.annuity


def _strike_today(legs: Legs, levels: Levels) -> Floats:
    today = Levels(levels.market)
    return _strike_less_margin(legs, today, forward_swap(legs, today))[:, 0]


def _payoff(legs: Legs, levels: Levels, swap: ForwardSwap) -> Floats:
    """Give the expected payoff for one of annuity."""
    deviation = deviation_at(legs, levels, swap.rate, _strike_today(legs, levels), legs.time)
    strike, call_sign = _strike_less_margin(legs, levels, swap), legs.terms(OptionTerms).call_sign[:, None]
    return quoted_payoff(has_normal_volatility(legs, levels), swap.rate, strike, deviation, call_sign)


def _par_yield_annuity(legs: Legs, rate: Floats) -> Floats:
    """Give the fixed leg's fractions, discounted to the swap's start at `rate`."""
    row, fraction = legs.terms(UnderlyingFlows).flow_amounts.flat()
    first = np.searchsorted(row, np.arange(len(legs)))
    running_total = np.cumsum(fraction)
    years = running_total - (running_total - fraction)[first][row]
    per_year = legs.terms(ParYield).coupons_per_year[:, None]
    continuous_rate = per_year * np.log1p(rate / per_year)
    return np.add.reduceat(fraction[:, None] * np.exp(-years[:, None] * continuous_rate[row]), first)


def _par_yield_value(legs: Legs, levels: Levels) -> Floats:
    swap = forward_swap(legs, levels)
    edges = legs.terms(FloatingPeriods).edges
    settlement = edges.values[edges.first]  # the swap's start, moved to a business day
    annuity = _par_yield_annuity(legs, swap.rate) * discount_factor(legs, levels, settlement)
    return legs.amount[:, None] * annuity * _payoff(legs, levels, swap)


def _margin_value(legs: Legs, levels: Levels) -> Floats:
    swap = forward_swap(legs, levels)
    return legs.amount[:, None] * swap.annuity * _payoff(legs, levels, swap)


def _needs_normal_volatility(legs: Legs, levels: Levels) -> Bools:
    lowest = np.minimum(forward_swap(legs, levels).rate[:, 0], _strike_today(legs, levels))
    return np.asarray(~has_normal_volatility(legs, levels) & (lowest <= 0))


MARGIN_SWAPTION = replace(
    RATE_OPTION,
    name="margin_swaption",
    value=_margin_value,
    terms=(*RATE_OPTION.terms, FloatingMargins),
    forward=None,
    faults={NEEDS_NORMAL_VOLATILITY: _needs_normal_volatility},
)
PAR_YIELD_SWAPTION = replace(
    MARGIN_SWAPTION,
    name="par_yield_swaption",
    value=_par_yield_value,
    terms=(*MARGIN_SWAPTION.terms, ParYield),
)
