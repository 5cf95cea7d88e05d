"""Derivatives on what has no market price."""

import pyarrow as pa

from frtb_spark.instruments.declaration import InstrumentType
from frtb_spark.instruments.trades import Trades


def _untraded_derivative(trades: Trades) -> list[pa.Table]:
    """Give the notional as an exotic residual risk, with no value (61; MAR23.3)."""
    terms = {"underlying": trades.table["underlying"], "residual_risk": "exotic", "discount_curve": None}
    return [trades.payment(trades.number("notional"), trades.date("maturity"), "residual", **terms)]


UNTRADED_DERIVATIVE = InstrumentType(
    name="untraded_derivative",
    decompose=_untraded_derivative,
    needs=("notional", "underlying", "maturity"),
    asset_class="untraded",
    manual=(
        "Weather, longevity and the like. It is not valued: `notional` is the bank's prudent figure. That is "
        'a position in the "other" commodity bucket under `basel-2013`, and bears the 1% residual risk '
        "add-on under `basel-2019`. It stays standardised under internal models."
    ),
)

TYPES = (UNTRADED_DERIVATIVE,)
