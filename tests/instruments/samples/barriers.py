"""Sample terms of this family's types, as `every_type` describes them."""

TERMS = {
    "payout": (10, 20),
    "rebate": (3, 5),
    "paid_in": ("cash", "underlying"),
    "paid_at": ("expiry", "hit"),
    "barrier_monitoring": ("continuous", "daily"),
    "barrier_hit": (False, True),
}
_PRICES = {"lower_barrier": (60, 70), "upper_barrier": (170, 150)}
_UNDERLYINGS = {
    "equity": _PRICES,
    "fx": {
        "underlying": ("EUR", "GBP"),
        "strike": (1.1, 1.2),
        "lower_barrier": (0.9, 1.0),
        "upper_barrier": (1.5, 1.4),
        "payout": (1, 2),
        "rebate": (0.03, 0.05),
    },
    "commodity": _PRICES | {"underlying": ("OIL", "GAS")},
}
_PAYOFFS = {
    "digital": {},
    "touch": {"barrier_type": ("one_touch", "no_touch")},
    "barrier": {"barrier_type": ("knock_out", "knock_in")},
}
OWN_TERMS = {
    f"{asset_class}_{payoff}_option": underlying | terms
    for asset_class, underlying in _UNDERLYINGS.items()
    for payoff, terms in _PAYOFFS.items()
} | {f"{asset_class}_option": {"exercise_style": (None, "american")} for asset_class in _UNDERLYINGS}
COMPANIONS = {}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
