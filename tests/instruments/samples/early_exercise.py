"""Sample terms of this family's types, as `every_type` describes them."""

TERMS = {
    "first_exercise": ("2025-03-30", "2026-03-30"),
    "last_exercise": ("2028-03-30", "2026-03-30"),
    "exercise_frequency": ("12M", "3M"),
    "exercise_price": (1.0, 1.02),
    "notice_days": (5, 30),
    "cancelled_by": ("fixed_payer", "fixed_receiver"),
    "mean_reversion": (0.03, 0.1),
}
_RIGHT = {
    "exercise_style": ("bermudan", "american"),
    "term_steps": (None, [{"date": "2026-03-30", "coupon": 0.06}]),
}
_BOND = _RIGHT | {
    "float_start": ("2026-09-30", "2027-09-30"),
    "accrual_dates": (None, "adjusted"),
    "margin": (0.02, 0.03),
    "term_steps": (None, [{"date": "2026-03-30", "exercise_price": 1.03}]),
}
OWN_TERMS = {
    "callable_bond": _BOND,
    "puttable_bond": _BOND,
    "bermudan_swaption": _RIGHT
    | {
        "strike": (0.04, 0.05),
        "start_date": ("2024-12-25", "2024-12-15"),
        "first_exercise": (None, "2026-03-30"),
        "first_regular_date": (None, "2025-01-31"),
    },
    "cancellable_swap": _RIGHT,
}
_FLOATS_ALREADY = {"float_start": "2023-12-15"}
COMPANIONS = {
    "exercise_style": {"exercise_frequency": None},
    "fixing_type": _FLOATS_ALREADY,
    "fixing_lag": _FLOATS_ALREADY,
}
CANCELS = set()


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
