"""Options and forwards on one share or index."""

from datetime import date

from frtb_spark.importers.fpml.conventions import Money
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.markets.shares import price_scale, share_terms, single_underlyer
from frtb_spark.importers.fpml.markets.terms import (
    OPTION_TYPES,
    add_premiums,
    allow,
    american_style,
    assume_no_hit,
    book,
    bought,
    check_money,
    check_number,
    check_settlement,
    has_begun,
    is_set,
    positive,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_EXPIRY_ANCHORS = ("equityValuation", "equityEuropeanExercise", "equityAmericanExercise")
_BARRIER_COLUMNS = dict.fromkeys(("Greater", "EqualOrGreater"), "upper_barrier") | dict.fromkeys(
    ("Less", "EqualOrLess"), "lower_barrier"
)
_MONITORING = {"Anytime": "continuous", "Closing": "daily"}


def read_valuation(trade: FpmlTrade, valuation: Element) -> date | None:
    """Read how a final price is found, and give its date if one is stated."""
    if is_set(valuation, "futuresPriceValuation") | is_set(valuation, "optionsPriceValuation"):
        trade.translation.assume("A listed contract's settlement price is taken as its underlying's price.")
    stated = valuation.find("valuationDate")
    return read_date(trade, stated).adjusted if stated else None


def _strike_currency(product: Element) -> str:
    """Give the currency of the payoff. One that is then converted at the day's rate keeps its value."""
    settled = product.get("equityExercise/settlementCurrency").text
    for name in ("quanto", "composite"):
        if feature := product.peek(f"fxFeature/{name}"):
            feature.refuse("needs a correlation of the price with FX, which a confirmation does not give")
    return (
        product.get("fxFeature/referenceCurrency").text
        if product.find("fxFeature/crossCurrency")
        else settled
    )


def _contract(trade: FpmlTrade, schedule: Element, strike: Element, units: float) -> Row:
    """Read what options and forwards share. `schedule` is the European or American exercise."""
    product, exercise = trade.product, trade.product.get("equityExercise")
    terms = share_terms(trade, product, currency := _strike_currency(product))
    price = positive(strike.get("strikePrice")) * price_scale(product, strike, currency)
    expiry = read_date(trade, schedule.get("expirationDate")).adjusted
    check_number(single_underlyer(product), "openUnits", units, "the number of shares under the contract")
    check_money(product.find("notional"), Money(currency, units * price), "the units times the strike")
    if (valuation := exercise.find("equityValuation")) and read_valuation(trade, valuation) not in (
        None,
        expiry,
    ):
        valuation.refuse("is not on the expiry")
    allow(exercise, "settlementType", "Cash", "Physical", "Election", "CashOrPhysical")
    check_settlement(trade, exercise.find("settlementDate"), expiry, _EXPIRY_ANCHORS)
    if (start := product.find("equityEffectiveDate")) and not has_begun(
        trade, read_date(trade, start).adjusted
    ):
        start.refuse("is still to come, and a forward start is not supported")
    return terms | {"quantity": bought(trade, product) * units, "strike": price, "maturity": expiry}


def _units_per_option(trade: FpmlTrade) -> float:
    sizes = [
        positive(size) for name in ("optionEntitlement", "multiplier") if (size := trade.product.find(name))
    ]
    if not sizes:
        trade.translation.assume("An option with no optionEntitlement is on one share, or one of its index.")
    if len(sizes) > 1 and 1 not in sizes:
        trade.product.get("multiplier").refuse("and optionEntitlement both give the size of an option")
    return next((size for size in sizes if size != 1), 1.0)


def _barrier(trade: FpmlTrade, knock: Element, currency: str) -> Row:
    """Read one barrier for the whole life, with no rebate."""
    event = knock.find("knockIn") or knock.get("knockOut")
    trigger = event.get("trigger")
    # A level has no currency of its own, so the share and the strike must both be in the trade's unit.
    if any(
        price_scale(trade.product, each, currency) != 1 for each in (trigger, trade.product.get("strike"))
    ):
        trigger.refuse(f"does not say whether its level is in {currency} or in the unit of the strike")
    watched = trigger.find("triggerTimeType")
    if watched is None:
        trade.translation.assume("A barrier with no triggerTimeType is watched at all times.")
    assume_no_hit(trade)
    return {
        "type": "equity_barrier_option",
        "barrier_type": "knock_in" if event.name == "knockIn" else "knock_out",
        "barrier_monitoring": watched.choice(_MONITORING) if watched else "continuous",
        trigger.get("triggerType").choice(_BARRIER_COLUMNS): positive(trigger.get("level")),
    }


def equity_option(trade: FpmlTrade) -> None:
    """Book an option, in its long form, its short form or a broker's."""
    option = trade.product
    single_underlyer(option)
    american = option.find("equityExercise/equityAmericanExercise")
    schedule = american or option.get("equityExercise").get("equityEuropeanExercise")
    count = positive(option.get("numberOfOptions"))
    if (most := schedule.find("equityMultipleExercise/maximumNumberOfOptions")) and most.number < count:
        most.refuse("is below numberOfOptions, and a limit on exercise is not supported")
    terms = _contract(trade, schedule, option.get("strike"), count * _units_per_option(trade))
    terms |= {"type": "equity_option", "option_type": option.get("optionType").choice(OPTION_TYPES)}
    if (feature := option.find("feature")) and (knock := feature.find("knock")):
        if american:
            knock.refuse("is not supported on an American option")
        terms |= _barrier(trade, knock, str(terms["currency"]))
    else:
        terms["exercise_style"] = american_style(trade, american) if american else "european"
    book(trade, terms)
    add_premiums(trade, "equityPremium")


def equity_forward(trade: FpmlTrade) -> None:
    """Book a forward that is not prepaid."""
    forward = trade.product
    allow(forward, "optionType", "Forward")
    units = positive(single_underlyer(forward).get("openUnits"))
    schedule = forward.get("equityExercise").get("equityEuropeanExercise")
    book(trade, _contract(trade, schedule, forward.get("forwardPrice"), units) | {"type": "equity_forward"})
