"""Many portfolios through the engine at once.

Each is a desk; every figure is in per cent of its gross value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from frtb_spark import calc
from frtb_spark.common.arrays import (
    Floats,
    as_flags,
    as_floats,
    build_table,
    group_sum,
    is_one_of,
    map_values,
    with_columns,
)
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.simplified.rows import POSITIONS

TODAY = date(2021, 1, 1)


def end_dates(years: Floats) -> NDArray[Any]:
    """Give the dates that many years of 365 days from the study's date."""
    return np.asarray(np.datetime64(TODAY) + np.rint(365 * years).astype("timedelta64[D]"))


@dataclass(frozen=True)
class Portfolios:
    """Many portfolios of equally many positions.

    `values` is (portfolios, positions): market values, positive for a long. Other arrays broadcast to it.
    """

    values: Floats

    def flat(self, column: Any) -> Any:
        """Give an Arrow column with a cell for each position of each portfolio."""
        return pa.array(np.broadcast_to(column, self.values.shape).ravel())

    def each(self, function: Callable[..., float], *columns: Any) -> Floats:
        """Apply `function` to each position's cells of `columns`."""
        return map_values(function, *map(self.flat, columns)).reshape(self.values.shape)

    @property
    def names(self) -> NDArray[Any]:
        """Give each position an issuer of its own, since the ratings of a shared one would disagree."""
        return np.arange(self.values.size).reshape(self.values.shape).astype(str)

    def _rows(self, **columns: Any) -> pa.Table:
        desks = np.arange(len(self.values))[:, None].astype(str)
        return pa.table({name: self.flat(column) for name, column in (columns | {"desk": desks}).items()})

    def _per_cent(self, charges: pa.Table, scenario: str | None = None) -> Floats:
        counts = is_one_of(charges["scenario"], scenario) if scenario else as_flags(charges["binding"])
        of_desks = charges.filter(is_one_of(charges["scope"], "desk") & counts)
        totals = group_sum(
            np.asarray(of_desks["node"].cast(pa.int64())), as_floats(of_desks["amount"]), len(self.values)
        )
        return np.asarray(100 * totals / np.abs(self.values).sum(axis=1))

    def standardised(self, scenario: str | None = None, **columns: Any) -> Floats:
        """Give each portfolio's charge through `frtb calc`, from the columns of a sensitivities file."""
        rows = self._rows(**columns).rename_columns({"desk": "portfolio_id"})
        return self._per_cent(calc(rows, as_of=TODAY, reporting_currency="EUR").charges, scenario)

    def simplified(self, *parts: dict[str, Any], rulebook: str = "basel-2019", **rules: Any) -> Floats:
        """Give each portfolio's charge from columns of `simplified_positions`, with `weight`.

        Each position is an instrument of its own.
        """
        tables = []
        for part in parts:
            weighted = self.values * part["weight"]
            rows = self._rows(
                **part, amount=self.values, face=self.values, weighted=weighted, weighted_if_short=weighted
            )
            tables.append(build_table(POSITIONS, with_columns(rows, instrument=np.arange(len(rows)))))
        book = load_rulebook(rulebook, {"simplified": rules} if rules else {})
        return self._per_cent(
            aggregate(pa.concat_tables(tables), book, {}, "ssa" if book.simplified else "sa")["charges"]
        )
