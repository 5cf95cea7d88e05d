"""Discount factors and chances of survival, each as (legs, scenarios), or (legs, 1) where nothing moves."""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels, Reading


def exp_in_place(exponent: Floats) -> Floats:
    """Overwrite an array with its exponential, and give it."""
    return np.exp(exponent, out=exponent)


def survival(legs: Legs, levels: Levels, time: Floats, *discounting: Reading) -> Floats:
    """Give the chance of surviving to `time`, discounted. For a bond the hazard rate is simply the spread."""
    readings = [Reading("spread", time, -time / legs.loss_rate), *discounting]
    return exp_in_place(levels.weighted_sum(legs, readings, -time * legs.spread))


def discount_factor(legs: Legs, levels: Levels, time: Floats) -> Floats:
    """Give the value of one paid at `time`, on each leg's rate, cross-currency basis and credit spread."""
    readings = [Reading("discount", time, -time), Reading("basis", time, -time)]
    if legs.futures_delivery.any():
        # Margin pays a future's gain at once, so it is worth what a forward would be worth at delivery.
        readings.append(Reading("discount", legs.futures_delivery, legs.futures_delivery))
    return survival(legs, levels, time, *readings)


def risk_free_discount_factor(legs: Legs, levels: Levels, time: Floats | None = None) -> Floats:
    """Give the value of one paid at `time`, or else on each leg's date, on its discount curve alone."""
    time = legs.time if time is None else time
    return exp_in_place(levels.weighted_sum(legs, [Reading("discount", time, -time)]))


def discounted_amount(legs: Legs, levels: Levels) -> Floats:
    """Give the value of each leg's `amount`, paid on its date."""
    values = discount_factor(legs, levels, legs.time)
    values *= legs.amount[:, None]
    return values
