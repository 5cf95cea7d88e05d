"""A column such as Buy/Sell, set against the signs of the amounts beside it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, as_floats, map_values, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.files.raw import header_key

_BOUGHT_OR_SOLD = dict.fromkeys(("buy", "b", "bought", "buyer", "purchase"), 1) | dict.fromkeys(
    ("sell", "s", "sold", "seller", "sale", "sellshort", "shortsell", "written"), -1
)
_LONG_OR_SHORT = {"long": 1, "l": 1, "short": -1}
_RECEIVED_OR_PAID = dict.fromkeys(("receive", "receiver", "rec", "r", "receivefixed"), 1) | dict.fromkeys(
    ("pay", "payer", "p", "payfixed"), -1
)
_SIGNS = {"+": 1, "+1": 1, "1": 1, "-": -1, "-1": -1}
_SIDES = _BOUGHT_OR_SOLD | _LONG_OR_SHORT | _RECEIVED_OR_PAID | _SIGNS

# Trade types, as `header_key` spells them. Buying one of the first group gives a positive size.
_HELD_ENDINGS = ("bond", "option", "future", "forward", "equity", "cfd", "basket", "spot", "cash")
_RATE_OPTIONS = ("cap", "floor", "swaption")
_FIXED_FOR_FLOATING = ("interestrateswap", "overnightindexswap")
_BUYER_PAYS = ("cds", "cdsindex", "nthtodefault", "fra")


def _word(text: str | None) -> str:
    return text if text in _SIGNS else header_key(text or "")


def _trade_sign(type_name: str | None, side: str | None) -> tuple[int, bool]:
    """The sign that the side asks of the trade's size, or 0 for none; and whether that is beyond doubt."""
    kind, word = header_key(type_name or ""), _word(side)
    sign = _SIDES.get(word, 0)
    if word in _SIGNS:
        return sign, True
    if kind.endswith(_HELD_ENDINGS) or kind in _RATE_OPTIONS:
        # A payer swaption can be bought or written.
        return (0, False) if word in _RECEIVED_OR_PAID else (sign, True)
    if kind in _FIXED_FOR_FLOATING and word in _RECEIVED_OR_PAID:
        return sign, True
    if kind in _BUYER_PAYS and word in _BOUGHT_OR_SOLD:
        return -sign, False
    return sign, False


def with_trade_sides(trades: pa.Table, problems: Problems, title: str, sides: Column) -> pa.Table:
    """Return `trades` with sizes that have no sign turned as `sides` says. What stays in doubt is a fault."""
    size = as_floats(pc.coalesce(trades["notional"], trades["quantity"]), 0.0)
    sign, is_certain = map_values(_trade_sign, trades["type"], sides, dtype=np.int64).reshape(-1, 2).T
    disagrees, has_signs = sign * size < 0, bool((size < 0).any())
    if has_signs:
        problems.add(disagrees & (is_certain == 1), title, "contradicts the sign of the notional or quantity")
        return trades
    problems.add(
        disagrees & (is_certain == 0),
        title,
        "may call for a negative size, and for this type it can be read either way: give the notional or "
        "quantity its sign, or remove the column",
    )
    turned = disagrees & (is_certain == 1)
    problems.add(turned, title, "was read as the sign of the notional or quantity", warning=True)
    factor = np.where(turned, -1.0, 1.0)
    return with_columns(
        trades, **{name: pc.multiply(trades[name], factor) for name in ("notional", "quantity")}
    )


def refuse_unsigned_amounts(amounts: Column, problems: Problems, title: str, sides: Column) -> None:
    """Make a fault of each short side, where no amount is negative.

    The side alone does not give the sign: a written put has a positive delta, a bought bond a negative one.
    """
    size = as_floats(amounts, 0.0)
    if (size < 0).any():
        return
    problems.add(
        (map_values(lambda side: _SIDES.get(_word(side), 0), sides) < 0) & (size > 0),
        title,
        "is a short side, but no amount is negative: give each amount its sign, or remove the column",
    )
