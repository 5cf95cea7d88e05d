"""Confirmations between the parties A and B, written short, and Black's formula.

`name{...}` holds children, `name=text` text, `name@id` a reference and `name#id` an id. In a text, `_` is a
space. Trades are dealt on the run date, and the flat market's rates are 3%.
"""

import math
import re
from datetime import date
from functools import cache
from statistics import NormalDist

import pytest

from tests.importers.support import from_fpml

TODAY = date(2024, 1, 16)
A_BUYS = "buyerPartyReference@A sellerPartyReference@B"
B_BUYS = "buyerPartyReference@B sellerPartyReference@A"
A_PAYS = "payerPartyReference@A receiverPartyReference@B"
B_PAYS = "payerPartyReference@B receiverPartyReference@A"
_TOKEN = re.compile(r"(\w+)(?:#(\w+))?(?:@(\w+))?(?:=([^\s{}]+)|(\{))?|\}")


def xml(short):
    lines, open_names = [], []
    for token in _TOKEN.finditer(short):
        name, own_id, href, text, opens = token.groups()
        attributes = (f' id="{own_id}"' if own_id else "") + (f' href="{href}"' if href else "")
        if name is None:
            lines.append(f"</{open_names.pop()}>")
        elif opens:
            open_names.append(name)
            lines.append(f"<{name}{attributes}>")
        else:
            lines.append(f"<{name}{attributes}>{(text or '').replace('_', ' ')}</{name}>")
    return "\n".join(lines)


def document(*products):
    header = f"tradeHeader{{partyTradeIdentifier{{partyReference@A tradeId=T}} tradeDate#dealt={TODAY}}}"
    trades = " ".join(f"trade{{{header} {product}}}" for product in products)
    return xml(f"dataDocument{{{trades} party#A{{partyId=A}} party#B{{partyId=B}}}}")


@cache
def confirmed(product, party="A", as_of=TODAY):
    return from_fpml(document(product), str(as_of), party)


def changed(product, old, new):
    assert old in product
    return product.replace(old, new)


def value_to_a(product, levels=None, **by_kind):
    """The value to A in dollars, which must be minus that to B."""
    ours, theirs = (book.value(levels, **by_kind) for book in (confirmed(product), confirmed(product, "B")))
    assert ours == pytest.approx(-theirs, rel=1e-12)
    return ours


def assert_refused(product, cause, as_of=TODAY):
    assert re.match(rf"line \d+: {cause}", confirmed(product, as_of=as_of).reason)


def on(day):
    return f"adjustableDate{{unadjustedDate={day} dateAdjustments{{businessDayConvention=NONE}}}}"


def years(day):
    return (date.fromisoformat(str(day)) - TODAY).days / 365


def discount(day, rate=0.03):
    return math.exp(-rate * years(day))


def chances(forward, strike, volatility, expiry):
    """Of ending above the strike: weighted by the asset, and plain."""
    deviation = volatility * math.sqrt(years(expiry))
    above = math.log(forward / strike) / deviation + deviation / 2
    return NormalDist().cdf(above), NormalDist().cdf(above - deviation)


def black(option_type, forward, strike, volatility, expiry):
    asset, cash = chances(forward, strike, volatility, expiry)
    call = forward * asset - strike * cash
    return discount(expiry) * (call if option_type == "call" else call - forward + strike)
