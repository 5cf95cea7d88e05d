"""The contexts between two runs': each takes one more thing from the later run."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.runs import RunPair
from frtb_spark.analysis.terms import FIXINGS, QUOTES
from frtb_spark.common.arrays import matching_rows, with_columns
from frtb_spark.common.declarations import declaration
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.records import Reference
from frtb_spark.instruments.children import SCHEDULE

TIME, MARKET, REFERENCE, RULES = "time", "market", "reference_data", "rules"
SUPPLIED_ROWS, TRADES, CLOSED_TRADES = "supplied_sensitivities", "trades", "closed_trades"
# These settings are the date and the market, or say only where the inputs were and how they were read.
_NO_RULES = {"as_of", "fx_rates", "label", "inputs", "market_folder", "columns", "text", "spark"}
# A trade that is amended in these alone is the same instrument, so the later quotes are its own.
OF_THE_POSITION = (
    "notional", "quantity", "other_notional", "desk", "portfolio", "book", "designation", "approval",
    "exclusion", "trade_date", SCHEDULE,
)  # fmt: skip


class Step(NamedTuple):
    """A cause, and the context once it has had its effect. That is the one before, if nothing changed."""

    cause: str
    context: Context


def _is_same_reference(one: Reference, other: Reference) -> bool:
    terms = list(declaration("fund_holdings").columns)
    has_same_holdings = one.fund_holdings.select(terms).equals(other.fund_holdings.select(terms))
    return has_same_holdings and replace(one, fund_holdings=None) == replace(other, fund_holdings=None)


def _with_later_holdings(earlier: Reference, later: Reference, columns: Collection[str]) -> Reference:
    """Give the funds' earlier holdings those columns of the later ones, where the instrument is the same."""
    was, now, declared = earlier.fund_holdings, later.fund_holdings, declaration("fund_holdings").columns
    if not (len(was) and len(now)):
        return earlier
    terms = [name for name in declared if name not in (*FIXINGS, *QUOTES, *OF_THE_POSITION)]
    place, both = matching_rows(now, was, terms), pa.concat_tables([was, now])
    source = np.where(place < 0, np.arange(len(was)), len(was) + place)
    taken = {name: both[name].take(source) for name in columns if name in declared}
    return replace(earlier, fund_holdings=with_columns(was, **taken))


def _has_same_settings(earlier: Context, later: Context) -> bool:
    return earlier.settings.model_dump(exclude=_NO_RULES) == later.settings.model_dump(exclude=_NO_RULES)


def steps_between(runs: RunPair) -> list[Step]:
    """Give the steps of time, market, reference data and rules. The last has all of the later run's."""
    earlier, later = runs.before.context(), runs.after.context()
    rulebook, old = runs.before.rulebook, earlier.catalogue  # Its thresholds are not yet at a day's FX rates.
    dated = earlier.settings.model_copy(update={"as_of": later.settings.as_of})
    settings = dated.model_copy(update={"fx_rates": later.settings.fx_rates})
    has_same_settings = _has_same_settings(earlier, later)
    taken = later if has_same_settings else runs.after.context(settings)
    new = taken.catalogue

    # A curve's points are at constant tenors, so the same curves stand for the same quotes on a later date.
    aged = replace(old, as_of=new.as_of, fixings=old.fixings | new.fixings)
    fixed = _with_later_holdings(earlier.reference, taken.reference, FIXINGS)
    priced = _with_later_holdings(fixed, taken.reference, QUOTES)
    time = earlier if old.as_of == new.as_of else Context(dated, rulebook, fixed, aged)
    # The earlier issuers and indices may need series that the later run has dropped.
    quoted = replace(
        aged,
        curves=old.curves | new.curves,
        risk_free=old.risk_free | new.risk_free,
        commodities=new.commodities | old.commodities,
    )
    market = reference = Context(settings, rulebook, priced, quoted)
    has_same_series = (quoted.curves.keys(), quoted.commodities) == (new.curves.keys(), new.commodities)
    if not (has_same_series and _is_same_reference(priced, taken.reference)):
        reference = Context(settings, rulebook, taken.reference, new)
    rules = reference if has_same_settings and rulebook == runs.after.rulebook else later
    return [Step(TIME, time), Step(MARKET, market), Step(REFERENCE, reference), Step(RULES, rules)]
