"""A column such as Buy/Sell, set against the signs of the amounts beside it."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, as_floats, is_filled, map_values, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.files.cells import header_key


def _signed(positive: str, negative: str) -> dict[str, int]:
    return dict.fromkeys(positive.split(), 1) | dict.fromkeys(negative.split(), -1)


# Words as `header_key` spells them.
_BOUGHT_OR_SOLD = _signed(
    "buy b bought bot buyer purchase buytoopen buytoclose buytocover kauf achat compra",
    "sell s sold sld seller sale selltoopen selltoclose sellshort shortsell shortsale ss write written "
    "verkauf vente venta",
)
_LONG_OR_SHORT = _signed("long l", "short")
_RECEIVED_OR_PAID = _signed("receive receiver rec rcv r receivefixed", "pay payer p payfixed")
_SIGNS = _signed("+ +1 1 1.0", "- -1 -1.0")
_SIDES = _BOUGHT_OR_SOLD | _LONG_OR_SHORT | _RECEIVED_OR_PAID | _SIGNS

# Trade types, as `header_key` spells them. Buying one of the first group gives a positive size.
_HELD_ENDINGS = (
    "bond",
    "option",
    "future",
    "forward",
    "equity",
    "cfd",
    "basket",
    "spot",
    "cash",
    "cap",
    "floor",
)
_RATE_OPTIONS = ("swaption",)
_FIXED_FOR_FLOATING = ("interestrateswap", "overnightindexswap")
_BUYER_PAYS = ("cds", "cdsindex", "nthtodefault", "fra")


def _side_key(text: str | None) -> str:
    """Spell a side as `_SIDES` does. `header_key` alone would drop a minus sign."""
    return text if text in _SIGNS else header_key(text or "")


def is_known_side(sides: Column) -> Bools:
    """Say which cells hold a word for a side."""
    return map_values(lambda side: _side_key(side) in _SIDES, sides, dtype=bool)


def _trade_sign(type_name: str | None, side: str | None) -> tuple[int, bool]:
    """Give the sign that a side asks of a trade's size, or 0 for none; and whether that is beyond doubt."""
    kind = header_key(type_name or "")
    word = _side_key(side)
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


def certain_sign(type_names: Sequence[str | None], side: str) -> int:
    """Give the sign that a side asks of all those types' sizes beyond doubt, or else 0."""
    readings = {_trade_sign(name, side) for name in type_names}
    return next((sign for sign in (1, -1) if readings == {(sign, True)}), 0)


def sides_conflict(trades: pa.Table, columns: Sequence[Column]) -> Bools:
    """Say which trades have a side that calls for a positive size, and another for a negative one."""
    readings = np.array(
        [map_values(_trade_sign, trades["type"], sides, dtype=np.int64).reshape(-1, 2) for sides in columns]
    )
    certain_signs = readings.prod(axis=2)  # (columns, trades), and zero where a side leaves doubt
    return np.asarray((certain_signs > 0).any(axis=0) & (certain_signs < 0).any(axis=0))


def with_trade_sides(
    trades: pa.Table, problems: Problems, title: str, sides: Column, has_side: Bools
) -> pa.Table:
    """Give `trades` with sizes that have no sign turned as `sides` says. What stays in doubt is a fault.

    `has_side` says which rows have a known side, in this column or in another.
    """
    size = as_floats(pc.coalesce(trades["notional"], trades["quantity"]), 0.0)
    readings = map_values(_trade_sign, trades["type"], sides, dtype=np.int64).reshape(-1, 2)
    disagrees = readings[:, 0] * size < 0
    is_certain = readings[:, 1].astype(bool)
    if (size < 0).any():
        problems.add(disagrees & is_certain, title, "contradicts the sign of the notional or quantity")
        return trades
    if is_known_side(sides).any():
        reason = "is no known side, and the notional or quantity has no sign: write Buy or Sell"
        problems.add(~has_side & (size > 0), title, reason)
    problems.add(
        disagrees & ~is_certain,
        title,
        "may call for a negative size, and for this type it can be read either way: give the notional or "
        "quantity its sign, or remove the column",
    )
    is_turned = disagrees & is_certain
    problems.add(is_turned, title, "was read as the sign of the notional or quantity", warning=True)
    sign = np.where(is_turned, -1.0, 1.0)
    return with_columns(
        trades, **{name: pc.multiply(trades[name], sign) for name in ("notional", "quantity")}
    )


def refuse_unsigned_amounts(amounts: Column, problems: Problems, title: str, sides: Column) -> None:
    """Refuse each short or unknown side if no amount is negative, or else warn of short positive amounts.

    The side alone does not give the sign: a written put has a positive delta, a bought bond a negative one.
    """
    size = as_floats(amounts, 0.0)
    sign = map_values(lambda side: _SIDES.get(_side_key(side), 0), sides)
    is_positive_short = (sign < 0) & (size > 0)
    if (size < 0).any():
        reason = "is a short side, and its amount was left positive: check that the amount has its sign"
        problems.add(is_positive_short, title, reason, warning=True)
        return
    remedy = "give each amount its sign, or remove the column"
    problems.add(is_positive_short, title, f"is a short side, but no amount is negative: {remedy}")
    if sign.any():
        is_unknown = is_filled(sides) & (sign == 0) & (size > 0)
        problems.add(is_unknown, title, f"is no known side, and no amount is negative: {remedy}")
