"""The trades of ORE's priced example in our columns. It reads only the terms that they have."""

from datetime import date
from xml.etree import ElementTree

import QuantLib as ql

from tests.pricing.ore_market import FOLDER, YEAR_ON_YEAR, index_today, quote, to_ql


def _text(node, tag):
    return node.findtext(f".//{tag}")


def _number(node, tag):
    text = _text(node, tag)
    return float(text) if text else None


def _date(node, tag):
    return date.fromisoformat(_text(node, tag))


def _sign(trade):
    return {"Long": 1, "Short": -1}[_text(trade, "LongShort")]


def _is_paid(leg):
    return _text(leg, "Payer") == "true"


def _day_count(leg):
    """ORE means ISDA's rule by a bare ACT/ACT, which we refuse as ambiguous."""
    name = _text(leg, "DayCounter")
    return "ACT/ACT-ISDA" if name == "ACT/ACT" else name


def _schedule(leg):
    return {
        "currency": _text(leg, "Currency"),
        "notional": _number(leg, "Notional"),
        "start_date": _date(leg, "StartDate"),
        "maturity": _date(leg, "EndDate"),
        "frequency": _text(leg, "Tenor"),
        "day_count": _day_count(leg),
        "calendar": _text(leg, "Calendar"),
        "business_day": _text(leg, "Convention"),
        "accrual_dates": "adjusted",
    }


def _index(leg):
    name = _text(leg, "Index")
    usual_lag = 0 if name.startswith("GBP") else 2
    return {"projection_curve": name, "fixing_lag": _text(leg, "FixingDays") or usual_lag}


def _coupons(leg):
    if _text(leg, "LegType") == "Fixed":
        return _schedule(leg) | {"coupon": _number(leg, "Rate")}
    return _schedule(leg) | _index(leg) | {"margin": _number(leg, "Spread")}


def _swap_leg(leg):
    kind = _text(leg, "LegType").lower()
    resets_to = _text(leg, "ForeignCurrency")
    return _coupons(leg) | {
        "leg": f"{_text(leg, 'Currency')}-{kind}",
        "leg_type": kind,
        "side": "pay" if _is_paid(leg) else "receive",
        "final_exchange": _text(leg, "NotionalFinalExchange"),
        "resets_to_leg": resets_to and f"{resets_to}-floating",
    }


def _inflation_swap(floating, inflation):
    terms = _coupons(floating) | {
        "other_frequency": _text(inflation, "Tenor"),
        "other_day_count": _day_count(inflation),
    }
    terms["notional"] *= -1 if _is_paid(floating) else 1
    if _text(inflation, "LegType") == "YY":
        return "yoy_inflation_swap", terms | {"underlying": YEAR_ON_YEAR}
    name = _text(inflation, "Index")
    return "indexed_coupon_swap", terms | {
        "underlying": name,
        "other_coupon": _number(inflation, "Rate"),
        "index_ratio": index_today(name) / _number(inflation, "BaseCPI"),
    }


def _swap(trade):
    legs = trade.findall(".//LegData")
    if _text(legs[1], "LegType") in ("CPI", "YY"):
        return _inflation_swap(*legs)
    rows = [_swap_leg(leg) for leg in legs]
    shared = {name: rows[0][name] for name in ("currency", "start_date", "maturity")}
    return "swap", shared | {"trade_legs": rows}


def _swaption(trade):
    floating, fixed = trade.findall(".//LegData")
    terms = _schedule(fixed) | {
        "notional": _sign(trade) * _number(fixed, "Notional"),
        "strike": _number(fixed, "Rate"),
        "option_type": "call" if _is_paid(fixed) else "put",  # the legs decide, whatever OptionType says
        "float_frequency": _text(floating, "Tenor"),
        "float_day_count": _day_count(floating),
        "projection_curve": _text(floating, "Index"),
    }
    days = [date.fromisoformat(node.text) for node in trade.iter("ExerciseDate")]
    if _text(trade, "Style") == "Bermudan":
        # The example's pricingengine.xml, which is not among the shared files, has no mean reversion.
        right = {"first_exercise": days[0], "last_exercise": days[-1], "mean_reversion": 0.0}
        return "bermudan_swaption", terms | right
    swap = {"underlying_start": terms.pop("start_date"), "underlying_maturity": terms["maturity"]}
    return "swaption", terms | swap | {"maturity": days[0]}


def _cap_or_floor(trade):
    kind = "Cap" if _text(trade, "Cap") else "Floor"
    size = {"notional": _sign(trade) * _number(trade, "Notional"), "strike": _number(trade, kind)}
    return kind.lower(), _schedule(trade) | _index(trade) | size


def _bond(trade):
    terms = _coupons(trade.find(".//LegData")) | {
        "issuer": _text(trade, "CreditCurveId"),
        "seniority": "senior",
        "discount_curve": _text(trade, "ReferenceCurveId"),
    }
    if "coupon" in terms:
        return "fixed_bond", terms
    return "floating_bond", terms | {"floor_rate": _number(trade, "Floor")}


def _cds(trade):
    """A standard contract runs between the 20th of March, June, September or December."""
    terms, name = _coupons(trade), _text(trade, "CreditCurveId")
    start, end = to_ql(terms["start_date"]), to_ql(terms["maturity"])
    unmoved = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted
    days = ql.Schedule(start, end, ql.Period("3M"), *unmoved, ql.DateGeneration.CDS2015, False).dates()
    return "cds", terms | {
        "notional": terms["notional"] * (-1 if _is_paid(trade) else 1),
        "start_date": days[0].to_date(),
        "maturity": days[-1].to_date(),
        "issuer": name,
        "seniority": "senior",
        "recovery": quote(f"RECOVERY_RATE/RATE/{name}"),
    }


def _currencies(trade):
    return {
        "currency": _text(trade, "SoldCurrency"),
        "underlying": _text(trade, "BoughtCurrency"),
        "quantity": _number(trade, "BoughtAmount"),
        "strike": _number(trade, "SoldAmount") / _number(trade, "BoughtAmount"),
    }


def _shares(trade):
    """A share grows at its discount curve, so that is the overnight curve on which ORE finds its forward."""
    return {
        "discount_curve": {"USD": "USD-FedFunds", "EUR": "EUR-EONIA"}[_text(trade, "Currency")],
        "currency": _text(trade, "Currency"),
        "underlying": _text(trade, "Name"),
        "quantity": _number(trade, "Quantity"),
        "strike": _number(trade, "Strike"),
    }


def _option(trade, terms):
    return terms | {
        "quantity": _sign(trade) * terms["quantity"],
        "maturity": _date(trade, "ExerciseDate"),
        "option_type": _text(trade, "OptionType").lower(),
    }


def _fx_forward(trade):
    """Our `maturity` is the day of payment, and ORE's value date may be a closed day."""
    paid = ql.TARGET().adjust(to_ql(_date(trade, "ValueDate")))
    return "fx_forward", _currencies(trade) | {"maturity": paid.to_date()}


def _equity_forward(trade):
    terms = _shares(trade) | {"maturity": _date(trade, "Maturity")}
    return "equity_forward", terms | {"quantity": _sign(trade) * terms["quantity"]}


_READERS = {
    "Swap": _swap,
    "Swaption": _swaption,
    "CapFloor": _cap_or_floor,
    "Bond": _bond,
    "CreditDefaultSwap": _cds,
    "FxForward": _fx_forward,
    "FxOption": lambda trade: ("fx_option", _option(trade, _currencies(trade))),
    "EquityForward": _equity_forward,
    "EquityOption": lambda trade: ("equity_option", _option(trade, _shares(trade))),
}


def ore_trades():
    """Our type and terms, by trade."""
    portfolio = ElementTree.parse(FOLDER / "portfolio.xml").getroot()
    return {trade.get("id"): _READERS[_text(trade, "TradeType")](trade) for trade in portfolio}
