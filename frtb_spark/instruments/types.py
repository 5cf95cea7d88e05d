"""The instrument types: the fields of each, its decomposition, and its model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa

from frtb_spark.instruments import debt, rates, underlyings
from frtb_spark.instruments.trades import Trades

ALWAYS = ("trade_id", "desk", "type", "currency", "security_id")


@dataclass(frozen=True)
class InstrumentType:
    decompose: Callable[[Trades], list[pa.Table]]
    needs: str  # column names
    optional: dict[str, Any]  # column: what a blank means; None where the column's own note says
    model: str
    asset_class: str | None = None  # of `underlying`


_DATES = {"business_day": "following", "calendar": None, "discount_curve": None}
_SCHEDULE = _DATES | {"stub": "short_front", "end_of_month": False, "accrual_dates": "adjusted"}
_FLOATING = {"margin": 0.0, "fixing_lag": 2, "projection_curve": None}
_SWAP = _SCHEDULE | _FLOATING | {"business_day": "modified_following"}
_COUPONS = "notional start_date maturity frequency day_count"
_FORWARD = "quantity underlying maturity strike"
_BOND_MODEL = (
    "Discounted at the risk-free curve plus the constant spread that gives `price`, or with no price, plus "
    "the issuer's spread curve. No calls, puts or ex-coupon period."
)
_FLOATING_MODEL = (
    "Each rate is set in advance, for its own accrual period and day count, with no cap or floor."
)


def _on(asset_class: str, decompose: Callable[..., list[pa.Table]], needs: str, model: str) -> InstrumentType:
    optional = {"discount_curve": None} if "maturity" in needs else {}
    return InstrumentType(partial(decompose, asset_class=asset_class), needs, optional, model, asset_class)


def _option(asset_class: str, model: str) -> InstrumentType:
    return _on(
        asset_class, underlyings.option, f"{_FORWARD} option_type", f"European, settled at expiry. {model}"
    )


TYPES = {
    "fixed_bond": InstrumentType(
        debt.fixed_bond,
        f"{_COUPONS} coupon issuer seniority",
        _SCHEDULE | {"accrual_dates": "unadjusted", "price": None},
        _BOND_MODEL,
    ),
    "floating_bond": InstrumentType(
        debt.floating_bond,
        f"{_COUPONS} issuer seniority",
        _SWAP | {"price": None},
        f"{_BOND_MODEL} {_FLOATING_MODEL}",
    ),
    "zero_coupon_bond": InstrumentType(
        debt.zero_coupon_bond, "notional maturity issuer seniority", _DATES | {"price": None}, _BOND_MODEL
    ),
    "deposit": InstrumentType(
        debt.deposit,
        "notional start_date maturity coupon day_count",
        _DATES,
        "Simple interest at maturity, with no credit risk. A negative notional is a borrowing.",
    ),
    "interest_rate_swap": InstrumentType(
        rates.interest_rate_swap,
        f"{_COUPONS} coupon float_frequency float_day_count",
        _SWAP,
        f"Fixed against floating; a positive notional receives fixed. {_FLOATING_MODEL}",
    ),
    "cds": InstrumentType(
        debt.cds,
        f"{_COUPONS} coupon issuer seniority recovery",
        _SCHEDULE,
        "A positive notional sells protection. The average hazard rate to a date is the "
        "issuer's spread there "
        "over one less recovery; default falls in the middle of a period. This is not "
        "the ISDA standard model.",
    ),
    "equity": _on("equity", underlyings.spot, "quantity underlying", "Quantity times price."),
    "equity_option": _option(
        "equity", "Black-Scholes with a continuous dividend yield, zero if none is given."
    ),
    "fx_cash": InstrumentType(
        underlyings.fx_cash, "notional", {}, "A balance in `currency`, at the spot rate."
    ),
    "fx_forward": InstrumentType(
        underlyings.fx_forward,
        _FORWARD,
        {"discount_curve": None},
        "Buys `quantity` of the `underlying` currency at `strike`. Each side is discounted on its own curve.",
        "fx",
    ),
    "fx_option": _option("fx", "Garman-Kohlhagen, on `quantity` of the `underlying` currency."),
    "commodity_spot": _on(
        "commodity", underlyings.spot, "quantity underlying", "Quantity times the nearest price."
    ),
    "commodity_future": _on(
        "commodity",
        underlyings.forward,
        _FORWARD,
        "Valued as a forward at the contract price `strike`. A commodity with one price has a flat curve.",
    ),
    "commodity_option": _option("commodity", "Black's formula on the forward price at expiry."),
}
