"""What trades need of reference data and of the market, as the engine's own decomposition shows it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import first_rows, group_codes
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currencies import METALS, unit_of
from frtb_spark.importers.flat_market import flat_catalogue, flat_reference
from frtb_spark.importers.shared_rows import HUB, SharedRows, key_of, series_row
from frtb_spark.importers.translation import Row
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.kinds import BASIS_OVER
from frtb_spark.inputs.settings import Settings
from frtb_spark.instruments.children import LEG_ROWS, children_of, with_every_child
from frtb_spark.instruments.explode import explode
from frtb_spark.instruments.types import is_on, type_names
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.roles import find_curves
from frtb_spark.rules.rulebook import Rulebook

SERIES = "risk_factors"
# The column of `legs` with the currency of the curve in each role. Where it is blank, that is the leg's own.
_CURRENCY_COLUMNS = {
    "projection": "reset_currency",
    "price": "quanto_currency",
    "carry": "underlying",
    "quanto_rate": "quanto_currency",
    "reset_rate": "reset_currency",
}


def _names(column: pa.ChunkedArray) -> list[str]:
    return list(pc.unique(column).drop_null().to_pylist())


def _underlyings(trades: pa.Table, asset_class: str) -> list[str]:
    return _names(trades["underlying"].filter(is_on(type_names(trades), asset_class)))


def _add_names(trades: pa.Table, shared: SharedRows) -> None:
    """Add the desks, issuers and tranches that the trades name."""
    for desk in _names(trades["desk"]):
        shared.need("desks", {"desk": desk})
    for name in _names(trades["issuer"]):
        shared.need("issuers", {"issuer_id": name})
    for name in _underlyings(trades, "equity"):
        shared.need("issuers", {"issuer_id": name, "market_cap_usd": None})
    for name in _names(trades["tranche"]):
        shared.need("tranches", {"tranche_id": name})


def _optional_series(trades: pa.Table) -> list[Row]:
    """Offer the series that legs read only if the catalogue has them, so that the legs show which."""
    legs = children_of(with_every_child(trades), LEG_ROWS)[1]
    columns = (trades["currency"], trades["other_currency"], legs["currency"])
    codes = [*(code for column in columns for code in _names(column)), *_underlyings(trades, "fx")]
    currencies = {unit_of(code).currency for code in codes} - {BASIS_OVER, *METALS}
    bases = [("basis", code) for code in sorted(currencies) if len(code) == 3 and code.isupper()]
    dividends = [("dividend", name) for name in _underlyings(trades, "equity")]
    return [series_row(curve) for curve in (*bases, *dividends)]


def _series_of_legs(legs: pa.Table, catalogue: Catalogue, in_no_currency: set[CurveKey]) -> Iterator[Row]:
    """Give a row for each curve that a leg reads, in the currency that the first such leg implies."""
    curves = find_curves(legs, catalogue)
    for role, numbers in curves.roles.items():
        currency = pc.coalesce(legs[_CURRENCY_COLUMNS.get(role, "currency")], legs["currency"])
        for place in np.sort(first_rows(group_codes(numbers))) if len(legs) else ():
            if (curve := curves.keys[numbers[place]]) not in (ZERO, ONE):
                yield series_row(curve, None if curve in in_no_currency else currency[place].as_py())


def _need_series(shared: SharedRows, rows: list[Row], earlier: SharedRows) -> None:
    """Add series, on the terms that earlier trades gave them, and the FX rate of each one's currency."""
    for row in rows:
        if key_of(SERIES, row) != ("fx", HUB):
            shared.need(SERIES, dict(earlier.tables[SERIES].get(key_of(SERIES, row), row)))
            shared.need(SERIES, row)
    for code in {
        unit_of(str(row["currency"])).currency for row in shared.rows(SERIES) if row.get("currency")
    }:
        if code != HUB:
            shared.need(SERIES, series_row(("fx", code)))


def _of_fellow_members(curves: set[CurveKey], shared: SharedRows) -> list[Row]:
    """Offer for every name of an index what was asked of one, since a basket stops at its first gap."""
    families = {
        (family, index) for family, name in curves for index, names in shared.members.items() if name in names
    }
    return [series_row((family, str(name))) for family, index in families for name in shared.members[index]]


def _add_series(trades: pa.Table, shared: SharedRows, earlier: SharedRows, context: Context) -> None:
    """Add the series that the trades read. One that fails for want of a curve is tried again with it."""
    optional = _optional_series(trades)
    while len(trades):
        offered = SharedRows()
        _need_series(offered, [*shared.rows(SERIES), *optional], earlier)
        problems, catalogue = Problems(trades), flat_catalogue(offered.rows(SERIES), context.settings)
        legs = explode(problems, replace(context, catalogue=catalogue))
        # A leg that took its currency from a stand-in says nothing of the true one.
        rows = offered.tables[SERIES]
        stood_in = {curve for curve in catalogue.asked if curve in rows and not rows[curve].get("currency")}
        read = _series_of_legs(legs, catalogue, stood_in)
        asked = [*sorted(catalogue.asked), *(("fixing", name) for name in catalogue.fixings)]
        _need_series(shared, [*read, *map(series_row, asked)], earlier)
        lacking = {curve for curve in catalogue.asked if key_of(SERIES, series_row(curve)) not in rows}
        lacking.discard(("fx", HUB))
        optional += _of_fellow_members(lacking, shared)
        trades = trades.filter(problems.bad & bool(lacking))


def find_needs(
    trades: pa.Table, shared: SharedRows, earlier: SharedRows, settings: Settings, rulebook: Rulebook
) -> Context:
    """Add to `shared`, which has what the typed `trades` state, all else that they need.

    Give a context with just those rows, on a flat market. `earlier` has the rows of the trades before them.
    """
    _add_names(trades, shared)
    shared.complete_from(earlier)
    for name in (name for index in _underlyings(trades, "equity") for name in shared.members.get(index, ())):
        shared.need("issuers", {"issuer_id": name, "market_cap_usd": None})
    tables = ("desks", "issuers", "constituents", "tranches")
    reference = flat_reference({name: shared.rows(name) for name in tables}, settings)
    context = Context(settings, rulebook, reference, Catalogue(settings.run_date, HUB))
    _add_series(trades, shared, earlier, context)
    return replace(context, catalogue=flat_catalogue(shared.rows(SERIES), settings))
