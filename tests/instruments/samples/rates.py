"""Sample terms of this family's types, as `every_type` describes them."""

from datetime import timedelta

from tests.support import TODAY

TERMS = {
    "swap_tenor": ("10Y", "5Y"),
    "less_swap_tenor": ("2Y", "1Y"),
    "swap_frequency": ("12M", "6M"),
    "swap_day_count": ("30/360", "ACT/360"),
    "swap_float_frequency": ("3M", "6M"),
}
_FORMULA = {"gearing": (1.2, 0.8), "cap_rate": (0.06, 0.05), "floor_rate": (0.01, 0.02)}
_FUNDED = {"other_projection_curve": ("USD", "USD-2")}
_DAYS_SINCE_FIXINGS = (14, 18, 19, 20, 32, 34, 62, 64)
_SPREAD = {"correlation": (0.8, 0.5)}
_ON_SPREAD = _SPREAD | {"strike": (0.002, 0.01)}
_ON_FUTURE = {
    "maturity": ("2024-02-15", "2024-03-08"),
    "margined": (True, False),
    "option_price": (0.001, 0.002),
    "exercise_style": ("european", "american"),
}
_LINKED = {"underlying": ("CPI", "RPI")}
_ZERO_COUPON = _LINKED | {"strike": (0.03, 0.02), "maturity": ("2029-03-31", "2029-06-30")}
# Only one coupon's year can have begun.
_YEARLY = _LINKED | {"start_date": ("2023-11-15", "2023-12-15"), "index_ratio": (1.02, 1.03)}
# The last day of February tells month ends apart in a yearly schedule, and is a holiday in Taiwan.
_YEARLY_OPTION = _YEARLY | {
    "maturity": ("2029-02-28", "2028-06-30"),
    "calendar": ("ECB", "TWD"),
    "strike": (0.02, 0.03),
    "frequency": ("12M", "11M"),
}
OWN_TERMS = {
    "swaption": {"margin": (None, 0.002), "settlement": (None, "cash_par_yield")},
    "cms_swap": _FORMULA | _FUNDED,
    "cms_spread_swap": _FORMULA | _FUNDED | _SPREAD | {"cap_rate": (0.03, 0.02), "floor_rate": (0.0, 0.005)},
    "cms_cap": {"strike": (0.03, 0.05)},
    "cms_floor": {"strike": (0.05, 0.06)},
    "cms_spread_cap": _ON_SPREAD,
    "cms_spread_floor": _SPREAD | {"strike": (0.01, 0.02)},
    "rate_future_option": _ON_FUTURE
    | {
        "strike": (0.965, 0.96),
        "underlying_start": ("2024-03-30", "2024-03-20"),
        "underlying_maturity": ("2024-06-29", "2024-06-19"),
    },
    "bond_future_option": _ON_FUTURE | {"strike": (1.17, 1.2), "delivery_date": ("2024-03-15", "2024-06-14")},
    "yoy_inflation_swap": _YEARLY | _FORMULA | {"coupon": (None, 0.03), "other_frequency": ("12M", "11M")},
    "indexed_coupon_swap": _LINKED | {"coupon": (None, 0.03), "other_coupon": (0.01, 0.02)},
    "inflation_linked_bond": {"deflation_floor": (None, True)},
    "inflation_cap": _ZERO_COUPON,
    "inflation_floor": _ZERO_COUPON,
    "yoy_inflation_cap": _YEARLY_OPTION,
    "yoy_inflation_floor": _YEARLY_OPTION,
}
COMPANIONS = {}
# Early exercise is worth nothing where the option is margined, and is warned of where it is not.
CANCELS = {("rate_future_option", "exercise_style"), ("bond_future_option", "exercise_style")}


def add_market(bank):
    """Add what these types need to the market of `new_bank`."""
    for curve in ("USD", "USD-2", "EUR"):
        for years in (1, 2, 5, 10):
            history = {TODAY - timedelta(n): 0.035 + years / 2000 + n * 1e-5 for n in _DAYS_SINCE_FIXINGS}
            bank.factor("fixing", f"{curve}-CMS-{years}Y", history)
    for index in ("CPI", "RPI"):
        bank.factor("inflation_volatility", index, 0.02, model="lognormal")
        bank.factor("inflation_volatility", f"{index}-YOY", 0.01, model="normal")
