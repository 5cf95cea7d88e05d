"""What an instrument type declares, and the groups of columns that several types share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import pyarrow as pa

from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.instruments.trades import Trades

# By optional column: what a blank means, or None where the column's own note in the schema says.
Defaults: TypeAlias = Mapping[str, str | float | bool | None]

# Every type has these columns, and may have those.
REQUIRED = ("trade_id", "desk", "type", "currency")
ALLOWED = (
    "portfolio",
    "security_id",
    "option_hedge",
    "trade_date",
    "book",
    "designation",
    "approval",
    "exclusion",
    "banking_book_capital",
    "rrao_exemption",
    "underwriting_date",
)


@dataclass(frozen=True, kw_only=True)
class InstrumentType:
    """An instrument type: its columns of `trades`, its legs, and its entry in the manual."""

    name: str
    decompose: Callable[[Trades], list[pa.Table]]  # trades with their blanks filled, into tables of `LEGS`
    needs: tuple[str, ...]
    optional: Defaults = field(default_factory=dict)
    manual: str  # the model and its limits, for docs/reference/instruments.md
    asset_class: str | None = None  # of `underlying`

    # For the boundary between the books (BCBS 265, 11 and 24).
    is_cash: bool = False  # so that a short position presumes the trading book
    is_option: bool = False
    is_listed_equity: bool = False
    holds_constituents: bool = False  # each in its own currency, so that any trade may have FX risk

    # For schedules.
    has_level_coupons: bool = False  # a regular period pays the same coupon, whatever its days

    # For the warnings of terms that are not used.
    may_be_fixed: bool = False  # its floating leg is fixed instead if the trade has a `coupon`
    may_have_collateral: bool = False  # a fixed bond, if the trade has an `issuer`
    accrues: bool = True

    # For the warning of several indices on one curve.
    floating_period_column: str | None = None
    always_floats_overnight: bool = False

    @property
    def holds_debt(self) -> bool:
        """Whether the trade is itself a debt that has a market price, and no contract on one."""
        columns = {*self.needs, *self.optional}
        return "price" in columns and "underlying_maturity" not in columns


def without_defaults(*columns: str) -> dict[str, None]:
    """Give optional columns whose blanks the type does not fill."""
    return dict.fromkeys(columns)


# Needed columns.
SINGLE_PERIOD_TERMS = ("notional", "start_date", "maturity", "coupon", "day_count")
SCHEDULE_TERMS = ("notional", "start_date", "maturity", "frequency", "day_count")
FIXED_BOND_TERMS = (*SCHEDULE_TERMS, "coupon", "issuer", "seniority")
UNDERLYING_BOND_TERMS = (
    "issuer",
    "seniority",
    "underlying_start",
    "underlying_maturity",
    "coupon",
    "frequency",
    "day_count",
)
FORWARD_TERMS = ("quantity", "underlying", "maturity", "strike")

# Optional columns. The manual lists them in this order.
DISCOUNTING: Defaults = {"discount_curve": None}
PAYMENT_CONVENTIONS: Defaults = {**DISCOUNTING, "business_day": "following", "calendar": None}
SCHEDULE_CONVENTIONS: Defaults = {
    **PAYMENT_CONVENTIONS,
    "stub": "short_front",
    "end_of_month": False,
    "accrual_dates": "adjusted",
}
BOND_CONVENTIONS: Defaults = {**SCHEDULE_CONVENTIONS, "accrual_dates": "unadjusted"}
PRICED_BOND_CONVENTIONS: Defaults = {**BOND_CONVENTIONS, "price": None}
INDEX_CONVENTIONS: Defaults = {
    "business_day": "modified_following",
    "fixing_lag": 2,
    "projection_curve": None,
}
FLOATING_LEG_CONVENTIONS: Defaults = {
    **SCHEDULE_CONVENTIONS,
    **INDEX_CONVENTIONS,
    "margin": 0.0,
    "fixing_type": "term",
}

# What one leg may state besides (docs/methodology/coupons.md). With all of them blank, the leg is plain.
REGULAR_DATES: Defaults = without_defaults("first_regular_date", "last_regular_date")
PERIOD_TERMS: Defaults = {**REGULAR_DATES, "payment_lag": None}
OVERNIGHT_TERMS: Defaults = without_defaults(
    "lookback_days", "observation_shift", "lockout_days", "overnight_averaging"
)
FIXING_TERMS: Defaults = {"in_arrears": None, **OVERNIGHT_TERMS}
RATE_FORMULA_TERMS: Defaults = without_defaults("gearing", "cap_rate", "floor_rate")
FIXED_COUPON_TERMS: Defaults = {**PERIOD_TERMS, STEPS: None}
COUPON_TERMS: Defaults = {**FIXED_COUPON_TERMS, **RATE_FORMULA_TERMS, **FIXING_TERMS}
EX_COUPON: Defaults = {"ex_coupon_days": None}  # for bonds that are held
