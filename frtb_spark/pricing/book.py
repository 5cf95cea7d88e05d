"""Trades into priced legs: every curve found, market prices matched, every value finite."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    among,
    choose,
    floats,
    given,
    group_sum,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.inputs.catalogue import Catalogue
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import Problems
from frtb_spark.instruments.explode import explode
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.legs import CurveFinder, bind, curve_finders
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value

_NEWTON_STEPS = 60


def _why_unusable(
    catalogue: Catalogue, find: CurveFinder, role: str, currency: str, *columns: str
) -> str | None:
    family, name = key = find(*columns)
    if key in (ZERO, ONE):
        return None
    if why := catalogue.why_missing(family, name):
        return why
    own = catalogue.curves[key].currency
    if role in ("discount", "projection", "price") and family != "fx" and own != currency:
        return f"is in {currency}, but the {family} curve '{name}' is in {own}"
    return None


def _check_curves(legs: pa.Table, problems: Problems, catalogue: Catalogue) -> None:
    for role, (columns, find) in curve_finders(catalogue).items():
        reason = map_text(
            lambda *row, find=find, role=role: _why_unusable(catalogue, find, role, *row),
            *(legs[name] for name in ("currency", *columns)),
        )
        problems.blame(np.asarray(legs["row"])[given(reason)], "trade_id", reason.drop_null())


def _implied_spreads(row: Ints, risk_free_value: Floats, time: Floats, quoted: Floats) -> Floats:
    """For each trade, the constant spread at which its legs are worth `quoted`; NaN if there is none."""
    spread = np.zeros(len(quoted))
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            values = risk_free_value * np.exp(-spread[row] * time)
            total = group_sum(row, values, len(quoted))
            # In logarithms the price is nearly a straight line, so the steps never overshoot far.
            error = np.log(total / quoted)
            if not (np.abs(error) > 1e-14).any():
                break
            spread += error * total / group_sum(row, values * time, len(quoted))
    return np.where(np.abs(error) < 1e-11, spread, np.nan)


def _with_values(table: pa.Table, quoted: Floats, catalogue: Catalogue) -> pa.Table:
    """BCBS 265, 92: a priced trade is discounted at one spread, on which its curve's moves come on top."""
    legs, market = bind(table, catalogue)
    row, levels = np.asarray(table["row"]), Levels(market)
    with np.errstate(all="ignore"):
        values = value(legs, levels, converted=False)[:, 0]
        priced = (quoted[row] != 0) & given(table["issuer"]) & among(table["kind"], "fixed", "floating")
        on_curve, time = levels.at(legs, "spread", legs.time)[priced, 0], legs.time[priced]
        implied = _implied_spreads(row[priced], values[priced] * np.exp(on_curve * time), time, quoted)
        spread = np.zeros(len(row))
        spread[priced] = implied[row[priced]] - on_curve
        values *= np.exp(-spread * legs.time)
    return with_columns(table, spread=pa.array(spread, mask=~priced), present_value=values)


def priced_legs(problems: Problems, context: Context) -> pa.Table:
    """The legs of the trades in `problems.rows`, with `row`. Faults go to `problems`."""
    catalogue = context.catalogue
    legs = explode(problems, context)
    row = np.asarray(legs["row"])
    quoted = group_sum(row, floats(legs["quoted_value"], 0.0), len(problems.bad))
    if "ima" not in context.settings.approach:
        # The price gives the spread, and only history needs a curve to move it.
        absent = map_values(
            lambda name: ("spread", name) not in catalogue.curves, legs["spread_curve"], dtype=bool
        )
        legs = with_columns(
            legs, spread_curve=choose(absent & (quoted[row] != 0), None, legs["spread_curve"])
        )
    _check_curves(legs, problems, catalogue)

    legs = _with_values(legs.filter(~problems.bad[row]), quoted, catalogue)
    row = np.asarray(legs["row"])
    worthless = row[~np.isfinite(floats(legs["present_value"]))]
    reason = "has no finite value: check its price, and the levels of its curves"
    problems.blame(worthless, "trade_id", pa.repeat(reason, len(worthless)))
    return legs.filter(~problems.bad[row])
