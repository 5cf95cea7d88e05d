"""The instrument types: their fields and decompositions. Their models are in conf/instruments.yaml."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa

from frtb_spark.instruments.asset_classes import bond_contracts, credit, debt, rates, underlyings
from frtb_spark.instruments.trades import SCHEDULE, Trades

REQUIRED = ("trade_id", "desk", "type", "currency")
ALLOWED = (
    "security_id",
    "option_hedge",
    "trade_date",
    "book",
    "designation",
    "approval",
    "exclusion",
    "banking_book_capital",
)


@dataclass(frozen=True)
class InstrumentType:
    decompose: Callable[[Trades], list[pa.Table]]
    needs: str  # column names
    optional: dict[str, Any]  # column: what a blank means; None where the column's own note says
    asset_class: str | None = None  # of `underlying`
    is_cash: bool = False  # so that a short position presumes the trading book
    is_option: bool = False

    @property
    def holds_debt(self) -> bool:
        """Say whether the trade is itself a debt that has a market price, and no contract on one."""
        columns = {*self.needs.split(), *self.optional}
        return "price" in columns and "underlying_maturity" not in columns


def _may(columns: str) -> dict[str, Any]:
    return dict.fromkeys(columns.split())


_CURVE = _may("discount_curve")
_DATES = _CURVE | {"business_day": "following", "calendar": None}
_ROLLS = _DATES | {"stub": "short_front", "end_of_month": False, "accrual_dates": "adjusted"}
_BOND = _ROLLS | {"accrual_dates": "unadjusted"}
_PRICED_BOND = _BOND | _may("price")
_INDEX = {"business_day": "modified_following", "fixing_lag": 2, "projection_curve": None}
_SWAP = _ROLLS | _INDEX | {"margin": 0.0, "fixing_type": "term"}
_TWO_LEGS = _SWAP | {"other_margin": 0.0, "other_fixing_type": "term", "other_projection_curve": None}
_COUPONS = "notional start_date maturity frequency day_count"
_FIXED_BOND = f"{_COUPONS} coupon issuer seniority"
_ON_BOND = (
    "notional maturity strike issuer seniority underlying_start underlying_maturity "
    "coupon frequency day_count"
)
_PERIOD = "notional start_date maturity coupon day_count"
_FORWARD = "quantity underlying maturity strike"
_COLLATERAL = _may(
    "purchase_amount notional issuer seniority underlying_start underlying_maturity "
    "coupon frequency day_count"
)
_TRANCHE = f"notional maturity tranche funded price {SCHEDULE}"


def _on(
    asset_class: str, decompose: Callable[..., list[pa.Table]], needs: str, **facts: bool
) -> InstrumentType:
    optional = _CURVE if "maturity" in needs else {}
    return InstrumentType(partial(decompose, asset_class=asset_class), needs, optional, asset_class, **facts)


def _option(asset_class: str) -> InstrumentType:
    return _on(asset_class, underlyings.option, f"{_FORWARD} option_type", is_option=True)


def _cds(on_index: bool) -> InstrumentType:
    return InstrumentType(
        partial(credit.cds, on_index=on_index), f"{_FIXED_BOND} recovery", _ROLLS | _may("correlation_hedge")
    )


def _repo(sign: int) -> InstrumentType:
    return InstrumentType(
        partial(bond_contracts.repo, sign=sign),
        "start_date maturity repurchase_amount",
        _COLLATERAL | _PRICED_BOND,
    )


def _cap(option_type: str) -> InstrumentType:
    return InstrumentType(
        partial(rates.cap_or_floor, option_type=option_type),
        f"{_COUPONS} strike",
        _ROLLS | _INDEX,
        is_option=True,
    )


TYPES = {
    "fixed_bond": InstrumentType(debt.fixed_bond, _FIXED_BOND, _PRICED_BOND, is_cash=True),
    "floating_bond": InstrumentType(
        debt.floating_bond, f"{_COUPONS} issuer seniority", _SWAP | _may("price"), is_cash=True
    ),
    "zero_coupon_bond": InstrumentType(
        debt.zero_coupon_bond, "notional maturity issuer seniority", _DATES | _may("price"), is_cash=True
    ),
    "amortising_bond": InstrumentType(
        debt.amortising_bond, _FIXED_BOND, _PRICED_BOND | _may(SCHEDULE), is_cash=True
    ),
    "inflation_linked_bond": InstrumentType(
        debt.inflation_linked_bond, f"{_FIXED_BOND} underlying index_ratio", _PRICED_BOND, is_cash=True
    ),
    "convertible_bond": InstrumentType(
        debt.convertible_bond, f"{_FIXED_BOND} underlying strike", _PRICED_BOND, "equity", is_cash=True
    ),
    "cash_flow_schedule": InstrumentType(
        credit.cash_flow_schedule, f"notional maturity {SCHEDULE}", _CURVE | _may("issuer seniority price")
    ),
    "deposit": InstrumentType(debt.deposit, _PERIOD, _DATES),
    "repo": _repo(1),
    "reverse_repo": _repo(-1),
    "bond_forward": InstrumentType(bond_contracts.bond_forward, _ON_BOND, _PRICED_BOND),
    "bond_future": InstrumentType(bond_contracts.bond_future, f"{_ON_BOND} conversion_factor", _PRICED_BOND),
    "bond_option": InstrumentType(
        bond_contracts.bond_option, f"{_ON_BOND} option_type", _BOND, is_option=True
    ),
    "fra": InstrumentType(rates.fra, _PERIOD, _DATES | _INDEX),
    "rate_future": InstrumentType(
        rates.rate_future, _PERIOD, _INDEX | {"calendar": None, "fixing_type": "term"}
    ),
    "interest_rate_swap": InstrumentType(
        rates.interest_rate_swap, f"{_COUPONS} coupon float_frequency float_day_count", _SWAP
    ),
    "overnight_index_swap": InstrumentType(
        rates.overnight_index_swap,
        f"{_COUPONS} coupon",
        {k: v for k, v in _SWAP.items() if not k.startswith("fixing")},
    ),
    "basis_swap": InstrumentType(rates.basis_swap, f"{_COUPONS} other_frequency other_day_count", _TWO_LEGS),
    "cross_currency_swap": InstrumentType(
        rates.cross_currency_swap,
        f"{_COUPONS} other_currency other_notional other_frequency other_day_count",
        _TWO_LEGS | _may("coupon other_coupon other_discount_curve"),
    ),
    "inflation_swap": InstrumentType(rates.inflation_swap, f"{_PERIOD} underlying index_ratio", _DATES),
    "cap": _cap("call"),
    "floor": _cap("put"),
    "swaption": InstrumentType(
        rates.swaption,
        "notional maturity strike option_type underlying_start underlying_maturity frequency day_count "
        "float_frequency float_day_count",
        _ROLLS | {"business_day": "modified_following", "projection_curve": None},
        is_option=True,
    ),
    "cds": _cds(on_index=False),
    "cds_index": _cds(on_index=True),
    "securitisation": InstrumentType(
        partial(credit.securitisation, is_basket=False), _TRANCHE, _CURVE | _may("leverage")
    ),
    "nth_to_default": InstrumentType(
        partial(credit.securitisation, is_basket=True), _TRANCHE, _CURVE | _may("leverage")
    ),
    "equity": _on("equity", underlyings.spot, "quantity underlying", is_cash=True),
    "equity_basket": InstrumentType(
        underlyings.equity_basket, "notional underlying", {}, "equity", is_cash=True
    ),
    "equity_forward": InstrumentType(underlyings.equity_forward, _FORWARD, _CURVE, "equity"),
    "equity_future": _on("equity", underlyings.future, _FORWARD),
    "equity_cfd": InstrumentType(underlyings.equity_cfd, "quantity underlying strike", {}, "equity"),
    "equity_swap": InstrumentType(
        underlyings.equity_swap,
        f"{_FORWARD} start_date frequency day_count",
        _SWAP | _may("coupon"),
        "equity",
    ),
    "equity_option": _option("equity"),
    "fx_cash": InstrumentType(underlyings.fx_cash, "notional", {}),
    "fx_forward": InstrumentType(underlyings.fx_forward, _FORWARD, _CURVE, "fx"),
    "fx_swap": InstrumentType(underlyings.fx_swap, f"{_FORWARD} start_date start_price", _CURVE, "fx"),
    "fx_option": _option("fx"),
    "commodity_spot": _on("commodity", underlyings.spot, "quantity underlying"),
    "commodity_future": _on("commodity", underlyings.future, _FORWARD),
    "commodity_swap": InstrumentType(
        underlyings.commodity_swap, f"{_FORWARD} start_date frequency", _ROLLS, "commodity"
    ),
    "commodity_option": _option("commodity"),
    "untraded_derivative": InstrumentType(
        underlyings.untraded_derivative, "notional underlying maturity", {}, "untraded"
    ),
}
