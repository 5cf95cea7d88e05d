"""Trying imported trades on the engine itself: its typing, its decomposition and its valuation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_flags, as_floats, map_values, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currencies import unit_of
from frtb_spark.importers.cells import typed_rows
from frtb_spark.importers.flat_market import PRICE, describe_fault
from frtb_spark.importers.needs import find_needs
from frtb_spark.importers.shared_rows import SharedRows, stated_rows
from frtb_spark.importers.translation import Row, reason_for
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.declared import duplicate_keys
from frtb_spark.instruments.children import CHILD_TABLES, with_children
from frtb_spark.pricing.book import priced_legs
from frtb_spark.rules.rulebook import Rulebook

BOOK_TABLES = ("trades", *CHILD_TABLES)
_ROOM = 1.25  # the least ratio between a barrier and the flat market's price


@dataclass
class Candidate:
    """A translated trade, with its ids. If the engine faults any of its bookings, it gets a reason."""

    rows: dict[str, list[Row]] = field(default_factory=dict)  # by `BOOK_TABLES`
    facts: dict[str, list[Row]] = field(default_factory=dict)
    reason: str = ""


@cache
def _rulebook() -> Rulebook:
    """Give the default rulebook. A context needs one, though a trial computes no charge."""
    return Settings().rulebook_in_force()


def _with_barriers_unreached(trades: pa.Table) -> pa.Table:
    """Move barriers clear of the made-up price. Two in the wrong order stay, for the engine to refuse."""
    lower, upper = as_floats(trades["lower_barrier"]), as_floats(trades["upper_barrier"])
    price = PRICE / map_values(lambda code: unit_of(code).size, trades["currency"])
    moved = {
        "lower_barrier": np.where(lower >= upper, lower, np.minimum(lower, price / _ROOM)),
        "upper_barrier": np.where(lower >= upper, upper, np.maximum(upper, price * _ROOM)),
    }
    return with_columns(trades, **{name: pa.array(level, from_pandas=True) for name, level in moved.items()})


def _blame(problems: pa.Table, owners: dict[str, list[Candidate]]) -> bool:
    """Give each candidate the first of its faults, and say whether there were any."""
    faults = problems.filter(~as_flags(problems["warning"])).to_pylist()
    for fault in faults:
        owner = owners[fault["source_file"]][fault["source_line"] - 1]
        owner.reason = owner.reason or describe_fault(fault)
    return bool(faults)


class Trial:
    """Tries batches of trades in turn, and gathers in `shared` what those that pass need."""

    def __init__(self, as_of: date, risk_free_curves: dict[str, str]) -> None:
        self._settings = Settings(as_of=as_of, risk_free_curves=risk_free_curves)
        self.shared = SharedRows()

    def run(self, candidates: Sequence[Candidate]) -> None:
        """Give a reason to each candidate that cannot be imported."""
        # What is left is tried again, so that nothing stays which only a refused trade needed.
        while candidates := [each for each in candidates if not each.reason]:
            try:
                if self._passes(candidates):
                    return
            except Exception as error:
                if len(candidates) == 1:
                    candidates[0].reason = reason_for(error)
                    return
                break
        # A failure that names no trade is found by halves.
        if candidates:
            self.run(candidates[: len(candidates) // 2])
            self.run(candidates[len(candidates) // 2 :])

    def _stated(self, candidates: Sequence[Candidate]) -> SharedRows:
        shared = SharedRows()
        for candidate in (each for each in candidates if each.facts):
            stated = stated_rows(candidate.facts)
            self.shared.refuse_conflicts(stated)
            shared.refuse_conflicts(stated)
            shared.add(stated)
        return shared

    def _passes(self, candidates: Sequence[Candidate]) -> bool:
        """Say whether all the candidates are good. If they are, keep what they need."""
        shared = self._stated(candidates)
        owners = {name: [each for each in candidates for _ in each.rows[name]] for name in BOOK_TABLES}
        tables, is_faulty = {}, False
        for name in BOOK_TABLES:
            rows = [row for each in candidates for row in each.rows[name]]
            tables[name], faults = typed_rows(name, rows, self._settings)
            is_faulty |= _blame(faults, owners) or (
                bool(rows) and _blame(duplicate_keys(name, tables[name]), owners)
            )
        if is_faulty:
            return False
        trades = with_children(_with_barriers_unreached(tables["trades"]), tables)
        context = find_needs(trades, shared, self.shared, self._settings, _rulebook())
        problems = Problems(trades)
        priced_legs(problems, context)
        if _blame(problems.table(), owners):
            return False
        self.shared.add(shared)
        return True
