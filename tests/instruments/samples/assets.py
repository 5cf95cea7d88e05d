"""Sample terms of this family's types, as `every_type` describes them."""

TERMS = {
    "averaging_frequency": ("1M", "1D"),
    "average_type": ("arithmetic", "geometric"),
    "average_so_far": (98, 92),
    "option_price": (None, 5),
    "quanto_fx_rate": (1, 0.9),
    "volatility_strike": (0.25, 0.2),
    "volatility_cap": (None, 0.26),
    "realised_volatility": (0.35, 0.4),
    "fixing_date": ("2028-09-28", "2024-01-12"),
    "fx_fixing": (None, 1.15),
    "held_constant": ("notional", "units"),
}
_FX = {"underlying": ("EUR", "GBP")}
_RATE = _FX | {"strike": (1.1, 1.2)}
_GOODS = {"underlying": ("OIL", "GAS")}
_ON_FUTURE = {
    "maturity": ("2028-03-15", "2027-06-15"),
    "exercise_style": ("european", "american"),
    "margined": (False, True),
}
_QUANTO = {
    "currency": ("EUR", "GBP"),
    "discount_curve": ("EUR", "EUR-2"),
    "correlation": (0.3, -0.2),
}
_VEGA = {"notional": (5e4, 1e5)}
OWN_TERMS = {
    "fx_average_option": _RATE | {"average_so_far": (1.08, 1.02)},
    "commodity_average_option": _GOODS,
    "commodity_swap": {"averaging_frequency": (None, "1D"), "average_so_far": (None, 92)},
    "equity_future_option": _ON_FUTURE,
    "commodity_future_option": _ON_FUTURE | _GOODS,
    "equity_quanto_forward": _QUANTO,
    "equity_quanto_option": _QUANTO,
    "commodity_quanto_forward": _QUANTO | _GOODS,
    "commodity_quanto_option": _QUANTO | _GOODS,
    "ndf": _RATE | {"maturity": ("2028-09-30", "2028-10-03")},
    "equity_variance_swap": _VEGA,
    "fx_variance_swap": _VEGA | _FX | {"volatility_strike": (0.1, 0.08), "volatility_cap": (None, 0.11)},
    "commodity_variance_swap": _VEGA | _GOODS,
    "bond_total_return_swap": {
        "strike": (0.95, 1.0),
        "start_date": ("2023-12-20", "2024-01-03"),
        "maturity": ("2024-02-29", "2025-06-14"),
        "other_frequency": ("1M", "3M"),
        "other_projection_curve": ("USD", "USD-2"),
    },
    "index_total_return_swap": {"underlying": ("INDEX", "INDEX-2"), "coupon": (None, 0.05)},
}
COMPANIONS = {
    "averaging_frequency": {"average_so_far": 98},
    "margined": {"option_price": 0.001},
    "fixing_date": {"fx_fixing": 1.15},
}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
