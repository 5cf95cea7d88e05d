"""Sample terms of this family's types, as `every_type` describes them."""

from frtb_spark.instruments.children import LEG_ROWS
from frtb_spark.instruments.flows.steps import STEPS

_FIXED = {
    "leg": "1",
    "leg_type": "fixed",
    "currency": "USD",
    "coupon": 0.04,
    "frequency": "6M",
    "day_count": "30/360",
}
_FLOATING = {"leg": "2", "leg_type": "floating", "currency": "USD", "frequency": "3M", "day_count": "ACT/360"}
_RECEIVED = {"side": "receive", "notional": 1e6, "final_exchange": True}
_PAID = {"side": "pay", "notional": 1.1e6, "final_exchange": True}
_RESETTING = [_FIXED | _RECEIVED | {"currency": "EUR"}, _FLOATING | _PAID | {"resets_to_leg": "1"}]
_FIXED_THEN_FLOATING = [_FIXED | {"maturity": "2026-01-24"}, _FLOATING | {"start_date": "2026-01-24"}]

TERMS = {}
OWN_TERMS = {
    "swap": {
        LEG_ROWS: (_RESETTING, [_FIXED | _RECEIVED, _FLOATING | _PAID]),
        STEPS: (None, [{"leg": "1", "date": "2026-09-30", "coupon": 0.05}]),
    },
    "bond": {LEG_ROWS: (_FIXED_THEN_FLOATING, [_FIXED])},
}
COMPANIONS = {}
# A swap's legs have their own currencies, so the trade's is only that of a fee.
CANCELS = {("swap", "currency")}


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
