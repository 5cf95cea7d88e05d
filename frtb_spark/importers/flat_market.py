"""A made-up flat market, and stand-ins for the blanks of reference data, on which trades can be tried."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import describe_problem
from frtb_spark.conventions.currencies import unit_of
from frtb_spark.importers.cells import typed_rows
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Refusal
from frtb_spark.inputs.context import FIXING_DAYS, REFERENCE_TABLES
from frtb_spark.inputs.market.catalogue import Catalogue, build_catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.factor_checks import catalogue_faults
from frtb_spark.inputs.market.kinds import KINDS
from frtb_spark.inputs.reference.records import Reference, build_reference
from frtb_spark.inputs.settings import Settings

PRICE = 1.0  # of every share, commodity and currency, in whole currencies
_RATE = 0.02
# Normal volatilities take a strike of any sign, and low ones keep every model within its range.
_LEVELS = {
    **dict.fromkeys(("zero_rate", "fixing", "inflation_rate"), _RATE),
    **dict.fromkeys(("dividend_yield", "basis_spread"), 0.0),
    **dict.fromkeys(("equity_volatility", "commodity_volatility", "fx_volatility", "credit_volatility"), 0.2),
    **dict.fromkeys(("rate_volatility", "inflation_volatility"), 0.003),
    "credit_spread": 0.01,
    "bond_volatility": 0.05,
}
_STAND_INS: Row = {
    "legal_entity": "Bank",
    "sector": "other",
    "country": "US",
    "rating": "BBB",
    "asset_class": "corporate_cdo",
    "region": "other",
    "senior": False,
    "pool_id": "pool",
    "currency": "USD",
    "commodity_group": "other",
    "model": "normal",
}


def with_stand_ins(row: Row) -> Row:
    """Fill the blanks that only the user can truly fill."""
    usual = _STAND_INS | ({"model": "lognormal"} if row.get("kind") == "bond_volatility" else {})
    return {name: usual.get(name) if cell is None else cell for name, cell in row.items()}


def describe_fault(fault: Mapping[str, Any]) -> str:
    """Describe a row of `PROBLEMS` by its input, since its line is that of no file."""
    is_whole_trade = fault["source_file"] == "trades" and fault["column"] in (None, "trade_id")
    if is_whole_trade:
        return f"the trade {fault['reason']}"
    return "in " + describe_problem({**fault, "source_line": None}).replace(": ", ", ", 1)


def _refuse_faults(problems: pa.Table) -> None:
    for fault in problems.to_pylist():
        if not fault["warning"]:
            raise Refusal(describe_fault(fault))


def _standing_in(name: str, rows: Sequence[Row], settings: Settings) -> pa.Table:
    table, problems = typed_rows(name, [with_stand_ins(row) for row in rows], settings)
    _refuse_faults(problems)
    return table


def flat_reference(rows: Mapping[str, Sequence[Row]], settings: Settings) -> Reference:
    """Give the reference data of rows that have blanks. A fault in what they do state is a `Refusal`."""
    names = (name for name in REFERENCE_TABLES if name != "risk_factors")
    reference, problems = build_reference(
        {name: _standing_in(name, rows.get(name, ()), settings) for name in names}
    )
    _refuse_faults(problems)
    return reference


class _EveryFixing(dict[str, Any]):
    """Has the same daily history under any name, and keeps the names that were asked for."""

    def __init__(self, today: np.datetime64) -> None:
        days = np.arange(today - FIXING_DAYS, today + 1)
        self._history = days, np.full(len(days), _RATE)

    def __contains__(self, name: object) -> bool:
        if isinstance(name, str):
            self[name] = self._history
        return isinstance(name, str)


@dataclass
class FlatCatalogue(Catalogue):
    """A catalogue that remembers the curves for which it is asked, whether or not it has them."""

    asked: set[CurveKey] = field(default_factory=set)

    def why_missing(self, family: str, name: str) -> str | None:
        """Note that the curve is needed, and say why it cannot be used."""
        self.asked.add((family, name))
        return super().why_missing(family, name)


def _level(series: Mapping[str, Any]) -> float:
    if KINDS[series["kind"]].family in ("equity", "commodity"):
        return PRICE / unit_of(series["currency"]).size
    return _LEVELS.get(series["kind"], PRICE)


def flat_catalogue(series: Sequence[Row], settings: Settings) -> FlatCatalogue:
    """Give a flat market of rows of `risk_factors` that have blanks, with fixings of every name."""
    factors = _standing_in("risk_factors", series, settings).to_pylist()
    _refuse_faults(catalogue_faults(factors, {}))
    today, market = settings.run_date, schema_of("market")
    latest = [{"factor_id": row["factor_id"], "date": today, "value": _level(row)} for row in factors]
    built = build_catalogue(factors, pa.Table.from_pylist(latest, market), market.empty_table(), settings)
    # A lone index curve must not pass for the currency's risk-free one: a later batch may bring another.
    changes: dict[str, Any] = {
        "risk_free": dict(settings.risk_free_curves),
        "fixings": _EveryFixing(np.datetime64(today)),
    }
    return FlatCatalogue(**vars(built) | changes)
