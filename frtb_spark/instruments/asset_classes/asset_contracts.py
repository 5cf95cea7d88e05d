"""Options on futures, quantos and non-deliverable forwards."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_flags, is_filled, is_one_of, map_text
from frtb_spark.instruments.asset_classes import fx
from frtb_spark.instruments.declaration import DISCOUNTING, FORWARD_TERMS, InstrumentType
from frtb_spark.instruments.flows.assets import asset_legs, contract_price, european_option
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.trades import SETTLEMENT_DAYS, Trades

_FAR_FROM_STRIKE = 2.0  # as a ratio


def _future_option(trades: Trades, asset_class: str) -> list[pa.Table]:
    """Give one option on the future, and where it is margined, the price from which margin runs."""
    table, expiry = trades.table, trades.date("maturity")
    trades.refuse_where(
        trades.date("underlying_maturity") < expiry, "underlying_maturity", "is before the option's maturity"
    )
    trades.refuse_where(
        is_one_of(table["exercise_style"], "bermudan"), "exercise_style", "must be european or american"
    )
    is_margined, has_price = as_flags(table["margined"]), is_filled(table["option_price"])
    trades.refuse_where(is_margined & ~has_price, "option_price", "is blank, and the option is margined")
    trades.warn_where(~is_margined & has_price, "option_price", "is not used: the premium has been paid")
    # Margin has paid out a margined option's gain already, so early exercise earns no interest.
    may_exercise = is_one_of(table["exercise_style"], "american") & ~is_margined
    options = european_option(
        trades,
        asset_class,
        model=np.where(may_exercise, "american_on_future", "european_on_future"),
        end_date=table["underlying_maturity"],
        futures_delivery=pa.array(expiry, mask=~is_margined),
    )
    margined = trades.where(is_margined & has_price)
    dealt = -margined.number("quantity") * margined.number("option_price")
    return [
        *options,
        margined.payment(dealt, margined.date("maturity"), futures_delivery=margined.table["maturity"]),
    ]


EQUITY_FUTURE_OPTION = InstrumentType(
    name="equity_future_option",
    decompose=partial(_future_option, asset_class="equity"),
    needs=(*FORWARD_TERMS, "option_type", "underlying_maturity", "margined"),
    optional={**DISCOUNTING, "exercise_style": "european", "option_price": None},
    asset_class="equity",
    is_option=True,
    manual=(
        "Expires at `maturity`, on the [future](averages-and-quantos.md#options-on-futures) that delivers at "
        "`underlying_maturity`. European or American. If it is `margined`, it is worth its "
        "undiscounted price less `option_price`. The 2013 and simplified methods take it by its delta."
    ),
)
COMMODITY_FUTURE_OPTION = replace(
    EQUITY_FUTURE_OPTION,
    name="commodity_future_option",
    decompose=partial(_future_option, asset_class="commodity"),
    asset_class="commodity",
    manual=(
        "An `equity_future_option` on a commodity's price for `underlying_maturity`, at the volatility for "
        "the option's own expiry."
    ),
)


def _quanto(trades: Trades, asset_class: str, is_forward: bool) -> list[pa.Table]:
    """Give an option leg on the price. A forward has one too, since its value depends on volatility."""
    catalogue = trades.context.catalogue

    def currency_of(underlying: str) -> str | None:
        curve = catalogue.curves.get((asset_class, underlying))
        return curve.currency if curve else None

    def why_not(underlying: str, currency: str) -> str | None:
        if why := catalogue.why_missing(asset_class, underlying):
            return why
        if currency_of(underlying) == currency:
            return f"is priced in {currency}, which the trade pays, so the trade is no quanto"
        return catalogue.why_missing("fx", str(currency_of(underlying)))

    reason = map_text(why_not, trades.table["underlying"], trades.table["currency"])
    trades.refuse(np.flatnonzero(is_filled(reason)), "underlying", reason.drop_null().to_pylist())
    trades = trades.where(~is_filled(reason))
    priced_in = map_text(currency_of, trades.table["underlying"])
    quanto = {
        "quanto_currency": priced_in,
        "projection_curve": map_text(catalogue.risk_free_curve, priced_in),
        "correlation": trades.table["correlation"],
    }
    trades = trades.having(quantity=trades.number("quantity") * trades.number("quanto_fx_rate"))
    # The correlation is a risk that no sensitivity captures (MAR23.5).
    add_on = residual_risk(trades, contract_price(trades))
    if not is_forward:
        return [*european_option(trades, asset_class, model="quanto_option", **quanto), add_on]
    # The price is a call struck at zero. With the strike inside it, a rule that caps a bought option's charge
    # at its value (MAR40.76) would charge a new forward nothing.
    price = asset_legs(
        trades,
        "option",
        asset_class,
        model="quanto_forward",
        pay_date=trades.table["maturity"],
        strike=0.0,
        option_type="call",
        instrument=trades.instrument_without("strike"),
        **quanto,
    )
    return [price, trades.payment(-contract_price(trades), trades.date("maturity")), add_on]


def _declared_quanto(asset_class: str, contract: str, manual: str) -> InstrumentType:
    is_forward = contract == "forward"
    return InstrumentType(
        name=f"{asset_class}_quanto_{contract}",
        decompose=partial(_quanto, asset_class=asset_class, is_forward=is_forward),
        needs=(*FORWARD_TERMS, *(() if is_forward else ("option_type",)), "correlation"),
        optional={**DISCOUNTING, "quanto_fx_rate": 1.0},
        asset_class=asset_class,
        is_option=not is_forward,
        manual=manual,
    )


EQUITY_QUANTO_OPTION = _declared_quanto(
    "equity",
    "option",
    "A European option whose `strike` is in the whole currency of the share's price, and whose payoff is "
    "[paid in `currency`](averages-and-quantos.md#quantos) at `quanto_fx_rate`. `correlation` is positive if "
    "the price tends to rise when its own currency strengthens against `currency`. It bears the residual "
    "risk add-on on `quantity` times `strike` at that rate. The 2013 and simplified methods take it by its "
    "delta.",
)
EQUITY_QUANTO_FORWARD = _declared_quanto(
    "equity",
    "forward",
    "An `equity_quanto_option` that pays the price less `strike`, whichever is higher. It has vega, so every "
    "method takes it as an option, and it bears the same add-on.",
)
COMMODITY_QUANTO_OPTION = _declared_quanto("commodity", "option", "An `equity_quanto_option` on a commodity.")
COMMODITY_QUANTO_FORWARD = _declared_quanto(
    "commodity", "forward", "An `equity_quanto_forward` on a commodity."
)


def _ndf(trades: Trades) -> list[pa.Table]:
    """Give an FX forward until the rate has fixed, and then a known amount."""
    fixing_date, settlement = trades.date("fixing_date"), trades.date("maturity")
    fixing, strike = trades.number("fx_fixing"), trades.number("strike")
    trades.refuse_where(fixing_date > settlement, "fixing_date", "is after maturity")
    trades.refuse_where(
        (fixing_date < trades.today) & np.isnan(fixing) & trades.is_live,
        "fx_fixing",
        "is blank, and the fixing_date has passed",
    )
    is_to_come = fixing_date > trades.today
    trades.warn_where(is_to_come & ~np.isnan(fixing), "fx_fixing", "is not used: the fixing_date is to come")
    has_fixed = ~is_to_come & ~np.isnan(fixing)
    trades.refuse_where(has_fixed & (strike <= 0), "strike", "must be above zero")
    trades.warn_where(
        has_fixed & ((fixing > _FAR_FROM_STRIKE * strike) | (strike > _FAR_FROM_STRIKE * fixing)),
        "fx_fixing",
        "is far from the strike: check that both are quoted the same way up",
    )
    trades.warn_where(
        is_to_come & (settlement > fixing_date + SETTLEMENT_DAYS),
        "fixing_date",
        "is over a week before maturity, and the trade is valued as if it fixed for delivery then",
    )
    known = (trades.number("quantity") * (fixing - strike))[has_fixed]
    # A fixing is the spot rate for the settlement date, so until then the forward to that date hedges it.
    return [
        *fx.FX_FORWARD.decompose(trades.where(~has_fixed)),
        trades.where(has_fixed).payment(known, settlement[has_fixed]),
    ]


NDF = InstrumentType(
    name="ndf",
    decompose=_ndf,
    needs=(*FORWARD_TERMS, "fixing_date"),
    optional={**DISCOUNTING, "fx_fixing": None},
    asset_class="fx",
    manual=(
        "A [non-deliverable forward](averages-and-quantos.md#non-deliverable-forwards), which pays "
        "`quantity` times the fixing less `strike`, in `currency` at `maturity`. Until `fixing_date` every "
        "method takes it as an `fx_forward`. After it, it needs `fx_fixing`, and is a known amount."
    ),
)

TYPES = (
    EQUITY_FUTURE_OPTION,
    COMMODITY_FUTURE_OPTION,
    EQUITY_QUANTO_FORWARD,
    EQUITY_QUANTO_OPTION,
    COMMODITY_QUANTO_FORWARD,
    COMMODITY_QUANTO_OPTION,
    NDF,
)
