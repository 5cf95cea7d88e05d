"""The terms in which a volatility surface gives its strikes: the values of the column `strike_type`."""

# The axes that a smile may lie along. All the points of a surface share one.
STRIKE, MONEYNESS, SPOT_MONEYNESS, OFFSET, DELTA = (
    "absolute",
    "forward_moneyness",
    "spot_moneyness",
    "forward_offset",
    "delta",
)
AT_THE_MONEY = ("atm_forward", "atm_delta_neutral")
SPOT_DELTAS = ("spot_delta", "spot_delta_premium_adjusted")
PREMIUM_ADJUSTED = ("forward_delta_premium_adjusted", "spot_delta_premium_adjusted")
DELTAS = ("forward_delta", "spot_delta", *PREMIUM_ADJUSTED)

# By kind of series, besides `STRIKE`. A rate may be zero or below, so no ratio to it has a meaning.
TYPES_OF_KIND = {
    "equity_volatility": (MONEYNESS, SPOT_MONEYNESS, "forward_delta", *AT_THE_MONEY),
    "commodity_volatility": (MONEYNESS, "forward_delta", *AT_THE_MONEY),
    "fx_volatility": (MONEYNESS, *DELTAS, *AT_THE_MONEY),
    "bond_volatility": (MONEYNESS,),
    "credit_volatility": (MONEYNESS,),
    "rate_volatility": (OFFSET,),
    "inflation_volatility": (OFFSET,),
}


def axis_of(strike_type: str | None) -> str:
    """Give the axis that points of this type lie along."""
    return DELTA if strike_type in DELTAS + AT_THE_MONEY else strike_type or STRIKE


def place_on_axis(strike: float | None, strike_type: str | None) -> float | None:
    """Give a number that rises with the strike, or None for a point that holds at every strike.

    By delta it is the size of the put's delta: a 25-delta put is at 0.25, and a 25-delta call at 0.75.
    """
    if strike_type in AT_THE_MONEY:
        return 0.5
    if strike is None or strike_type not in DELTAS:
        return strike
    return round(-strike if strike < 0 else 1 - strike, 12)
