"""Sample terms of this family's types, as `every_type` describes them."""

from frtb_spark.instruments.flows.steps import STEPS

TERMS = {
    "first_regular_date": (None, "2024-02-29"),
    "last_regular_date": (None, "2028-02-15"),
    "payment_lag": (None, 5),
    "ex_coupon_days": (None, 7),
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
OWN_TERMS = {}
COMPANIONS = {}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
