"""Sample terms of this family's types, as `every_type` describes them."""

from frtb_spark.instruments.flows.steps import STEPS

TERMS = {
    "first_regular_date": (None, "2024-02-29"),
    "last_regular_date": (None, "2028-02-15"),
    "payment_lag": (None, 5),
    "ex_coupon_days": (None, 15),
    "in_arrears": (None, True),
    "lookback_days": (None, 5),
    "observation_shift": (None, True),
    "lockout_days": (None, 5),
    "overnight_averaging": (None, True),
    "gearing": (None, 1.5),
    "cap_rate": (None, 0.04),
    "floor_rate": (None, 0.03),
    STEPS: (None, [{"date": "2026-09-30", "notional": 5e5}]),
}
_LATER_STEP = {STEPS: (None, [{"date": "2026-09-30", "coupon": 0.05}])}
OWN_TERMS = {
    "amortising_bond": _LATER_STEP,
    "fixed_to_floating_bond": {
        "float_start": ("2025-09-30", "2026-03-30"),
        "accrual_dates": (None, "adjusted"),
        "floor_rate": (0.03, 0.035),  # so that the fixing dates matter
    },
}
_OVERNIGHT = {"fixing_type": "overnight"}
COMPANIONS = {
    "ex_coupon_days": {"frequency": "1M"},
    "lookback_days": _OVERNIGHT,
    "observation_shift": _OVERNIGHT | {"lookback_days": 2},
    "lockout_days": _OVERNIGHT,
    "overnight_averaging": _OVERNIGHT,
}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
