"""Repos, and options on bonds."""

from datetime import date

from frtb_spark.importers.fpml.conventions import Money, day, day_count, period
from frtb_spark.importers.fpml.dates import add_length, read_date
from frtb_spark.importers.fpml.markets.credit_names import rank_of
from frtb_spark.importers.fpml.markets.terms import (
    OPTION_TYPES,
    add_premiums,
    allow,
    book,
    bought,
    check_money,
    check_settlement,
    positive,
    positive_money,
    trade_date,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_DAYS_A_YEAR = {"ACT/360": 360, "ACT/365F": 365}
_USUAL_HIGHEST_RATE = 0.25
_SEMIANNUAL_CURRENCIES = ("USD", "GBP", "JPY", "CAD", "AUD", "NZD")
_LOWEST_PER_CENT = 10  # A price below it may be a fraction of par.


def _repurchase_amount(trade: FpmlTrade, far: Element, cash: Money, days: int) -> float:
    """Give the cash at the end: the file's own amount if it has one, which its rate must then give."""
    rate, basis = trade.product.get("fixedRateSchedule/initialValue"), trade.product.get("dayCountFraction")
    year = _DAYS_A_YEAR.get(day_count(basis)) or basis.refuse(f"'{basis.text}' is not supported on a repo")
    amount = cash.amount * (1 + rate.number * days / year)
    allow(far, "settlementCurrency", cash.currency)
    if stated := far.find("settlementAmount"):
        check_money(stated, Money(cash.currency, amount), "the first amount with its interest")
        return stated.get("amount").number
    if rate.number > _USUAL_HIGHEST_RATE:
        trade.translation.assume("A repo rate above 0.25 is a fraction as it is written, so over 25% a year.")
    return amount


def _collateral(leg: Element) -> list[tuple[str | None, float]]:
    """Give each security that a leg of a repo delivers, and how much of it."""
    return [
        (
            piece.get("assetReference").attribute("href"),
            (piece.find("numberOfUnits") or piece.get("nominalAmount/amount")).number,
        )
        for piece in leg.find_all("collateral")
    ]


def repo(trade: FpmlTrade) -> None:
    """Book the cash of a term repo at a fixed rate. The buyer of the near leg lends it."""
    product = trade.product
    if floating := product.peek("floatingRateCalculation"):
        floating.refuse("is not supported on a repo, whose repurchase amount must be known")
    near, far = product.get("nearLeg"), product.find("farLeg") or product.refuse("is open, with no farLeg")
    allow(product, "duration", "Term", "Overnight")
    if bought(trade, near) == bought(trade, far):
        far.refuse("has the same buyer as nearLeg")
    start, end = (read_date(trade, leg.get("settlementDate")).adjusted for leg in (near, far))
    if end <= start:
        far.refuse("does not settle after nearLeg")
    if far.has("collateral") and _collateral(far) != _collateral(near):
        far.refuse("does not return the collateral of nearLeg")
    cash = positive_money(near.get("settlementAmount"))
    trade.translation.assume(
        "A repo is booked as its cash alone. Keep a bond that is lent among the holdings."
    )
    terms: Row = {"type": "reverse_repo" if bought(trade, near) > 0 else "repo", "currency": cash.currency}
    terms |= {"start_date": start, "maturity": end, "purchase_amount": cash.amount}
    book(trade, terms | {"repurchase_amount": _repurchase_amount(trade, far, cash, (end - start).days)})


def _bond_terms(trade: FpmlTrade, bond: Element, currency: str) -> Row:
    """Read a fixed bond, of which FpML gives no issue date and often no conventions."""
    ids = [each.text for each in bond.find_all("instrumentId")] or bond.refuse("has no instrumentId")
    allow(bond, "currency", currency)
    allow(bond, "couponType", "Fixed")
    named = bond.find("issuerName")
    if named is None:
        trade.translation.assume("A bond with no issuerName has an issuer named after the bond.")
    issuer = named.text if named else ids[0]
    trade.translation.state("issuers", issuer_id=issuer, name=named.text if named else None)
    frequency, basis = bond.find("paymentFrequency"), bond.find("dayCountFraction")
    if not (frequency and basis):
        trade.translation.assume(
            "As far as its file does not say, a bond is ACT/ACT-ICMA, and pays twice a year in "
            f"{', '.join(_SEMIANNUAL_CURRENCIES)} and else once."
        )
    trade.translation.assume("The bond under an option has regular coupons, counted back from its maturity.")
    label = described.raw_text if (described := bond.peek("description")) else ""
    maturity: date = day(bond.get("maturity"))
    whole_years = max(maturity.year - min(trade.as_of, trade_date(trade)).year, 0) + 1
    return {
        "issuer": issuer,
        "security_id": ids[0],
        "seniority": rank_of(trade, bond.find("seniority"), label).seniority,
        "coupon": bond.get("couponRate").number,
        "frequency": period(frequency)
        if frequency
        else "6M"
        if currency in _SEMIANNUAL_CURRENCIES
        else "12M",
        "day_count": day_count(basis) if basis else "ACT/ACT-ICMA",
        "underlying_start": add_length(maturity, -whole_years, "Y"),
        "underlying_maturity": maturity,
    }


def bond_option(trade: FpmlTrade) -> None:
    """Book a European option on a fixed bond, at a clean price in per cent of par."""
    option = trade.product
    bond, exercise = option.get("bond"), option.get("europeanExercise")
    currency = (option.find("entitlementCurrency") or option.get("notionalAmount/currency")).text
    if entitlement := option.find("optionEntitlement"):
        count = option.find("numberOfOptions")
        face = positive(entitlement) * (positive(count) if count else 1)
    else:
        face = positive(option.get("notionalAmount/amount"))
    check_money(option.find("notionalAmount"), Money(currency, face), "the options times their entitlement")
    expiry = read_date(trade, exercise.get("expirationDate")).adjusted
    allow(option, "settlementType", "Physical", "Cash")
    allow(option, "settlementCurrency", currency)
    check_settlement(trade, option.find("settlementDate"), expiry, ["europeanExercise"])
    price = option.get("strike").get("price")
    allow(price, "currency", currency)
    if percentage := price.find("strikePercentage"):
        strike = positive(percentage)
    elif (strike := positive(price.get("strikePrice")) / 100) < _LOWEST_PER_CENT / 100:
        price.get("strikePrice").refuse("is not a price in per cent of par")
    trade.translation.assume("A bond option's strike is a clean price.")
    terms = _bond_terms(trade, bond, currency)
    terms |= {"type": "bond_option", "currency": currency, "strike": strike}
    terms |= {"notional": bought(trade, option) * face, "maturity": expiry}
    book(trade, terms | {"option_type": option.get("optionType").choice(OPTION_TYPES)})
    add_premiums(trade)
