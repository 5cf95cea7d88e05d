"""Quantos: legs that pay in `currency` what a price in `quanto_currency` reads, one for one.

`correlation` is that of the price with the FX rate, in units of `currency` for one of `quanto_currency`.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, map_values
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.holding import forward_price
from frtb_spark.pricing.legs.kind import CurveRule, curve_named_in
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.assets.lognormal import implied_variance, lognormal_payoff
from frtb_spark.pricing.options import implied_volatility

_PAIR = ("quanto_currency", "currency")


def _pair_volatility(catalogue: Catalogue, priced_in: str, paid_in: str) -> CurveKey:
    """Give the surface that an FX option on the pair would read."""
    return OPTION.curves["volatility"].find(catalogue, "fx", priced_in, paid_in)


@dataclass(frozen=True)
class QuantoTerms(Terms):
    """The currency pair behind each quanto."""

    columns = ("correlation", *_PAIR)

    correlation: Floats
    fx_spot: Floats  # today's, in `currency` for one of `quanto_currency`
    is_inverted: Bools  # where the pair's surface is catalogued in the other order

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's correlation, and look its pair up."""
        catalogue, pair = columns.catalogue, [columns.table[name] for name in _PAIR]
        rates = catalogue.fx_rates()

        def is_inverted(priced_in: str | None, paid_in: str) -> bool:
            if priced_in is None:
                return False
            return _pair_volatility(catalogue, priced_in, paid_in)[1] != priced_in + paid_in

        return cls(
            correlation=columns.numbers("correlation"),
            fx_spot=map_values(lambda one, other: rates.get(one, np.nan) / rates.get(other, np.nan), *pair),
            is_inverted=map_values(is_inverted, *pair, dtype=bool),
        )


def _own_forward(legs: Legs, levels: Levels) -> Floats:
    """Give the forward in the price's own currency, at whose rate a share grows."""
    return forward_price(legs, levels, "quanto_rate")


def _adjustment(legs: Legs, levels: Levels) -> Floats:
    """Give the quanto forward over the plain one.

    Both volatilities are read at today's forwards. So an option and a forward drift alike whatever their
    strikes, and the FX rate itself is no risk of the leg.
    """
    quanto, today, years = legs.terms(QuantoTerms), Levels(levels.market), legs.time[:, None]
    forward = _own_forward(legs, today)
    of_price = implied_volatility(legs, levels, forward, forward[:, 0])
    rate_gap = today.at(legs, "discount", legs.time) - today.at(legs, "quanto_rate", legs.time)
    fx_forward = quanto.fx_spot[:, None] * np.exp(rate_gap * years)
    on_pair = replace(legs, surface_is_inverted=quanto.is_inverted)
    of_pair = implied_volatility(on_pair, levels, fx_forward, fx_forward[:, 0], role="quanto_volatility")
    return np.exp(-quanto.correlation[:, None] * of_price * of_pair * years)


def _forward_value(legs: Legs, levels: Levels) -> Floats:
    return discounted_amount(legs, levels) * _own_forward(legs, levels) * _adjustment(legs, levels)


def _option_value(legs: Legs, levels: Levels) -> Floats:
    forward = _own_forward(legs, levels)
    variance = implied_variance(legs, levels, forward)
    payoff = lognormal_payoff(legs, forward * _adjustment(legs, levels), variance)
    return discounted_amount(legs, levels) * payoff


QUANTO_OPTION = replace(
    OPTION,
    name="quanto_option",
    value=_option_value,
    terms=(*OPTION.terms, QuantoTerms),
    curves={
        **OPTION.curves,
        "quanto_rate": curve_named_in("projection_curve", "rate"),
        "quanto_volatility": CurveRule(_PAIR, _pair_volatility),
    },
)
QUANTO_FORWARD = replace(QUANTO_OPTION, name="quanto_forward", value=_forward_value)
