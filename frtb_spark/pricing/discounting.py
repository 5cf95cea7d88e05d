"""Discount factors and chances of survival, each as (legs, scenarios), or (legs, 1) where nothing moves."""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels, NodeSum, Reading


def exp_in_place(exponent: Floats) -> Floats:
    """Overwrite an array with its exponential, and give it."""
    return np.exp(exponent, out=exponent)


def product_in_place(first: Floats, second: Floats) -> Floats:
    """Multiply two arrays that are each (legs, scenarios) or (legs, 1), by overwriting the wider."""
    return np.multiply(first, second, out=first if first.shape[1] >= second.shape[1] else second)


def _log_survival(legs: Legs, time: Floats, *discounting: Reading) -> tuple[list[Reading], Floats]:
    """Give the readings and the constant whose sum is the log of `survival`."""
    return [Reading("spread", time, -time / legs.loss_rate), *discounting], -time * legs.spread


def survival(legs: Legs, levels: Levels, time: Floats, *discounting: Reading) -> Floats:
    """Give the chance of surviving to `time`, discounted. For a bond the hazard rate is simply the spread."""
    return exp_in_place(levels.weighted_sum(legs, *_log_survival(legs, time, *discounting)))


def _rate_readings(legs: Legs, time: Floats) -> list[Reading]:
    readings = [Reading("discount", time, -time), Reading("basis", time, -time)]
    if legs.futures_delivery.any():
        # Margin pays a future's gain at once, so it is worth what a forward would be worth at delivery.
        readings.append(Reading("discount", legs.futures_delivery, legs.futures_delivery))
    return readings


def discount_factor(legs: Legs, levels: Levels, time: Floats) -> Floats:
    """Give the value of one paid at `time`, on each leg's rate, cross-currency basis and credit spread."""
    return survival(legs, levels, time, *_rate_readings(legs, time))


def log_discount_factor(legs: Legs, levels: Levels) -> NodeSum:
    """Give the log of `discount_factor` on each leg's date, with no scenario worked out yet."""
    return levels.node_sum(legs, *_log_survival(legs, legs.time, *_rate_readings(legs, legs.time)))


def risk_free_discount_factor(legs: Legs, levels: Levels, time: Floats | None = None) -> Floats:
    """Give the value of one paid at `time`, or else on each leg's date, on its discount curve alone."""
    time = legs.time if time is None else time
    return exp_in_place(levels.weighted_sum(legs, [Reading("discount", time, -time)]))


def discounted_amount(legs: Legs, levels: Levels) -> Floats:
    """Give the value of each leg's `amount`, paid on its date."""
    values = discount_factor(legs, levels, legs.time)
    values *= legs.amount[:, None]
    return values
