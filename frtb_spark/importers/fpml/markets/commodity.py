"""Commodity swaps, bullion forwards and options."""

from datetime import date

from frtb_spark.importers.fpml.conventions import UNADJUSTED, money
from frtb_spark.importers.fpml.dates import add_length, read_date
from frtb_spark.importers.fpml.markets.commodity_terms import (
    ONE_DAY,
    Period,
    check_payments,
    check_unit,
    commodity_name,
    nearby_number,
    pricing_calendar,
    quantities,
    read_periods,
    read_rounding,
    schedule_of,
    spans,
    state_unit,
    unit,
)
from frtb_spark.importers.fpml.markets.terms import (
    OPTION_TYPES,
    add_premiums,
    allow,
    american_style,
    book,
    bought,
    check_lag,
    check_number,
    check_settlement,
    date_from,
    positive,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_BULLION_GROUPS = {"Gold": ("Gold", "gold")} | {
    metal: (metal, "precious_metals")
    for metal in (
        "Silver",
        "Platinum",
        "Palladium",
        "Rhodium",
        "RhodiumSponge",
        "Iridium",
        "Ruthenium",
        "Osmium",
    )
}


def _unsettled(trade: FpmlTrade, periods: list[Period], rows: list[Row]) -> list[Row]:
    """Give the rows of the periods that are still to be priced, or the last of a trade that has matured."""
    return [
        row for period, row in zip(periods, rows, strict=True) if period.last_priced > trade.as_of
    ] or rows[-1:]


def _averaging(period: Period, days: str) -> Row:
    return {"start_date": period.first_priced, "averaging_frequency": "1D", "calendar": days}


def _one_period(period: Period, days: str) -> Row:
    """Give a swap of one period. With one day's price it is a forward, for which we have no other type."""
    terms: Row = {"type": "commodity_swap", "maturity": period.last_priced, "business_day": UNADJUSTED}
    terms |= {"frequency": "12M", "stub": "long_front"}
    if period.first_priced == period.last_priced:
        return terms | {"start_date": period.last_priced - ONE_DAY}
    return terms | _averaging(period, days)


def _fixed_price(leg: Element, currency: str, quantity_unit: str) -> float:
    price = leg.get("fixedPrice")
    allow(price, "priceCurrency", currency)
    check_unit(price.get("priceUnit"), quantity_unit)
    return price.get("price").number


def _fixed_side(trade: FpmlTrade, floating: Element, periods: list[Period], currency: str) -> float:
    """Give the price of a fixed leg that mirrors the floating one."""
    fixed = trade.product.get("fixedLeg")
    own = spans(schedule_of(trade, fixed), periods[0].first, periods[-1].last)
    other = [(period.first, period.last) for period in periods]
    amounts, quantity_unit = quantities(trade, fixed, periods)
    if own != other or (amounts, quantity_unit) != quantities(trade, floating, periods):
        fixed.refuse("does not have the periods and quantities of floatingLeg")
    if trade.sign(fixed) == trade.sign(floating):
        fixed.refuse("has the same payer as floatingLeg")
    check_payments(trade, fixed, periods)
    return _fixed_price(fixed, currency, quantity_unit)


def _floating_leg(trade: FpmlTrade, leg: Element, has_fixed: bool) -> list[Row]:
    """Give one swap for a leg on monthly averages of one quantity, and else one for each period."""
    swap, calculation = trade.product, leg.get("calculation")
    currency, pricing = swap.get("settlementCurrency").text, calculation.get("pricingDates")
    start, end = (read_date(trade, swap.get(name)).adjusted for name in ("effectiveDate", "terminationDate"))
    periods, days = read_periods(trade, leg, pricing, start, end), pricing_calendar(trade, pricing)
    allow(calculation, "averagingMethod", "Unweighted")
    check_number(calculation, "conversionFactor", 1, "that of a price in the quantity's own unit")
    check_payments(trade, leg, periods)
    amounts, quantity_unit = quantities(trade, leg, periods)
    check_unit(leg.find("commodity/unit"), quantity_unit)
    strike = _fixed_side(trade, leg, periods, currency) if has_fixed else 0.0
    if spread := calculation.find("spread"):
        allow(spread, "currency", currency)
        strike -= spread.get("amount").number
    name = commodity_name(trade, leg.get("commodity"), currency, periods)
    state_unit(trade, name, quantity_unit)
    rows: list[Row] = [
        _one_period(period, days)
        | {"currency": currency, "underlying": name, "quantity": trade.sign(leg) * amount, "strike": strike}
        for period, amount in zip(periods, amounts, strict=True)
    ]
    is_level = len(set(amounts)) == 1 and all(period.whole_months == 1 for period in periods)
    if is_level and pricing.get("dayDistribution").text.lower() == "all":
        monthly: Row = {"frequency": "1M", "stub": "short_front", "end_of_month": True}
        return [rows[0] | monthly | {"start_date": start, "maturity": end}]
    return _unsettled(trade, periods, rows)


def commodity_swap(trade: FpmlTrade) -> None:
    """Book a floating price against a fixed one, or against another floating one."""
    legs = trade.product.find_all("floatingLeg") or trade.product.refuse("has no floatingLeg")
    read_rounding(trade)
    book(trade, *(row for leg in legs for row in _floating_leg(trade, leg, has_fixed=len(legs) == 1)))


def commodity_forward(trade: FpmlTrade) -> None:
    """Book a delivery of bullion at a fixed price."""
    forward = trade.product
    metal, fixed = forward.get("bullionPhysicalLeg"), forward.get("fixedLeg")
    if trade.sign(metal) == trade.sign(fixed):
        fixed.refuse("has the same payer as bullionPhysicalLeg")
    delivery = read_date(trade, metal.get("settlementDate")).adjusted
    if (stated := forward.find("valueDate")) and read_date(trade, stated).adjusted != delivery:
        stated.refuse("is not the day of delivery")
    check_settlement(trade, fixed.get("paymentDates"), delivery)
    size = metal.get("physicalQuantity")
    size.get("quantityFrequency").choice({"Term": None})
    if trade.follow(fixed.get("quantityReference")) is not size:
        fixed.refuse("is not for the quantity that is delivered")
    currency = fixed.get("fixedPrice/priceCurrency").text
    name, group = metal.get("bullionType").choice(_BULLION_GROUPS)
    location = metal.get("deliveryLocation").text
    # The rules tell places of delivery apart, so each has a series of its own.
    series = f"{name} {location}"
    facts: Row = {"currency": currency, "commodity_group": group, "grade": name, "location": location}
    trade.translation.state("risk_factors", kind="commodity_price", name=series, **facts)
    quantity_unit = unit(size.get("quantityUnit"))
    state_unit(trade, series, quantity_unit)
    terms = _one_period(Period(delivery, delivery, delivery, delivery), "") | {"underlying": series}
    terms |= {"currency": currency, "quantity": trade.sign(metal) * positive(size.get("quantity"))}
    book(trade, terms | {"strike": _fixed_price(fixed, currency, quantity_unit)})


def _priced_periods(trade: FpmlTrade, expiries: list[Element]) -> list[Period]:
    """Read the periods of an option, each of which must expire with its last price."""
    option = trade.product
    start = read_date(trade, option.get("effectiveDate")).adjusted
    end = read_date(trade, option.find("terminationDate") or expiries[-1]).adjusted
    periods = read_periods(trade, option, option.get("pricingDates"), start, end)
    if len(expiries) == 1 and expiries[0].has("relativeDate"):
        expiries = expiries * len(periods)
    if len(expiries) != len(periods):
        expiries[-1].refuse("is not given once for each period")
    for expiry, period in zip(expiries, periods, strict=True):
        check_lag(trade, expiry, period.last_priced, date_from(trade, expiry, period.anchors))
    return periods


def _plain_option(style: str, expiry: date, nearby: int) -> Row:
    terms: Row = {"type": "commodity_option", "maturity": expiry, "exercise_style": style}
    if nearby > 1:
        delivery = add_length(expiry, nearby - 1, "M")
        terms |= {"type": "commodity_future_option", "underlying_maturity": delivery, "margined": False}
    return terms


def commodity_option(trade: FpmlTrade) -> None:
    """Book an option on a price or on an average, or a strip of them."""
    option = trade.product
    commodity, exercise = option.get("commodity"), option.get("exercise")
    currency, strike = money(option.get("strikePricePerUnit"))
    allow(exercise, "settlementCurrency", currency)
    allow(option, "averagingMethod", "Unweighted")
    american = exercise.find("americanExercise/exercisePeriod")
    style = american_style(trade, american) if american else "european"
    schedule = american or exercise.get("europeanExercise")
    expiry = schedule.get("expirationDate")
    if option.has("pricingDates") and not american:
        periods = _priced_periods(trade, schedule.find_all("expirationDate"))
    else:
        periods = [Period(*[read_date(trade, expiry).adjusted] * 4)]
        allow(option, "notionalQuantity/quantityFrequency", "Term", "PerCalculationPeriod")
    check_payments(trade, exercise, periods)
    amounts, quantity_unit = quantities(trade, option, periods)
    check_unit(commodity.find("unit"), quantity_unit)
    read_rounding(trade)
    averages = any(period.first_priced < period.last_priced for period in periods)
    name = commodity_name(trade, commodity, currency, periods, may_defer=not averages)
    state_unit(trade, name, quantity_unit)
    if (nearby := nearby_number(commodity)) > 1:
        trade.translation.assume("Each later nearby contract delivers a month after the one before it.")
    terms: Row = {"currency": currency, "underlying": name, "strike": strike}
    terms["option_type"] = option.get("optionType").choice(OPTION_TYPES)
    rows = []
    for period, amount in zip(periods, amounts, strict=True):
        row = _plain_option(style, period.last_priced, nearby)
        if period.first_priced < period.last_priced:
            row = {"type": "commodity_average_option", "maturity": period.last_priced}
            row |= _averaging(period, pricing_calendar(trade, option.get("pricingDates")))
        rows.append(terms | row | {"quantity": bought(trade, option) * amount})
    book(trade, *_unsettled(trade, periods, rows))
    add_premiums(trade)
