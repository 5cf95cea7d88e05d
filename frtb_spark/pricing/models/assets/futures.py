"""Options that expire on `pay_date`, on `amount` units of a future that delivers on `end_date`."""

from dataclasses import replace

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.holding import forward_price
from frtb_spark.pricing.legs.option import OPTION
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.barriers.american import american
from frtb_spark.pricing.options import OptionTerms, expected_payoff, implied_volatility


def _futures_price(legs: Legs, levels: Levels) -> Floats:
    return forward_price(replace(legs, time=legs.end), levels)


def _european_value(legs: Legs, levels: Levels) -> Floats:
    return discounted_amount(legs, levels) * expected_payoff(legs, levels, _futures_price(legs, levels))


def _american_value(legs: Legs, levels: Levels) -> Floats:
    option, future = legs.terms(OptionTerms), _futures_price(legs, levels)
    rate = levels.at(legs, "discount", legs.time)
    volatility = np.maximum(implied_volatility(legs, levels, future), 0)
    # A futures price has no drift, so it is like a share whose yield is the rate.
    one_option = american(
        future, option.strike[:, None], legs.time[:, None], rate, rate, volatility, option.call_sign[:, None]
    )
    return legs.amount[:, None] * one_option


EUROPEAN_ON_FUTURE = replace(OPTION, name="european_on_future", value=_european_value)
AMERICAN_ON_FUTURE = replace(OPTION, name="american_on_future", value=_american_value)
