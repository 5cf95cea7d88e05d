"""Trades from their files, through the trial, into the files of a book in a staging folder."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from frtb_spark.importers.cells import append_csv, filled_columns, in_declared_order, text_rows
from frtb_spark.importers.outcome import IMPORTED, RECORD, RECORD_COLUMNS, REFUSED, Outcome
from frtb_spark.importers.source_files import Reader, trades_of_whole_file
from frtb_spark.importers.spool import Spool
from frtb_spark.importers.trade_ids import TradeIds
from frtb_spark.importers.translation import Row, SourceTrade
from frtb_spark.importers.trial import BOOK_TABLES, Candidate, Trial

DESK = "Imported"  # of a trade whose file names none
_REASON_END = 300  # characters
_BATCH_TRADES = 1000
_BATCH_ROWS = 50_000  # Long schedules make a batch end sooner.


def _as_text(name: Path | str) -> str:
    """Spell out the bytes of a file's name that are no UTF-8."""
    return os.fsencode(name).decode(errors="backslashreplace")


def _shortened(reason: str) -> str:
    """Cut the middle out of a reason that quotes a very long text."""
    return reason if len(reason) <= 2 * _REASON_END else f"{reason[:_REASON_END]}...{reason[-_REASON_END:]}"


@dataclass
class _Met:
    """A trade, where it was met, and what is to be written if it passes."""

    file: Path
    trade: SourceTrade
    candidate: Candidate
    is_repeat: bool = False

    def record(self) -> Row:
        """Give its row of `imported.csv`."""
        trade = self.trade
        record: Row = {
            "file": _as_text(self.file),
            "source_id": trade.source_id,
            "product": _shortened(trade.product),
        }
        if trade.translation is None:
            return record | {"status": REFUSED, "reason": _shortened(trade.reason)}
        if self.candidate.reason:
            return record | {
                "status": REFUSED,
                "reason": f"line {trade.line}: {_shortened(self.candidate.reason)}",
            }
        return record | {
            "status": IMPORTED,
            "trade_id": "; ".join(str(row["trade_id"]) for row in self.candidate.rows["trades"]),
            "assumptions": " | ".join(trade.translation.assumptions),
        }


def _with_ids(file: Path, trade: SourceTrade, ids: TradeIds) -> _Met:
    translation = trade.translation
    if translation is None or not translation.bookings:
        return _Met(file, trade, Candidate(reason=trade.reason or "the trade has nothing to book"))
    wanted = " ".join(trade.source_id.split()) or f"{_as_text(file.stem)}:{trade.line}"
    trade_id = ids.unique(wanted)
    rows: dict[str, list[Row]] = {name: [] for name in BOOK_TABLES}
    for booking, own_id in zip(translation.bookings, ids.of_bookings(trade_id, translation), strict=True):
        own_rows = {
            "trades": [booking.terms | {"desk": trade.desk or DESK}],
            "trade_legs": booking.legs,
            "term_steps": booking.steps,
            "cash_flows": booking.cash_flows,
        }
        for name, each in own_rows.items():
            rows[name] += [row | {"trade_id": own_id} for row in each]
    return _Met(file, trade, Candidate(rows, translation.facts), is_repeat=trade_id != wanted)


def _batches(reader: Reader, files: Iterable[Path]) -> Iterator[list[_Met]]:
    batch: list[_Met] = []
    size = 0
    with closing(TradeIds()) as ids:
        for file in files:
            for trade in trades_of_whole_file(reader, file):
                batch.append(_with_ids(file, trade, ids))
                size += sum(map(len, batch[-1].candidate.rows.values()))
                if len(batch) == _BATCH_TRADES or size >= _BATCH_ROWS:
                    yield batch
                    batch, size = [], 0
    yield batch


def _write_book(spools: dict[str, Spool[list[Row]]], used: dict[str, set[str]], folder: Path) -> None:
    """Write the tables that have rows, with the columns that are used. `trades` is written even if empty."""
    for name in (name for name in BOOK_TABLES if used[name] or name == "trades"):
        columns = in_declared_order(name, used[name])
        append_csv(folder / f"{name}.csv", [columns])
        for rows in spools[name]:
            append_csv(folder / f"{name}.csv", text_rows(rows, columns))


def stage_book(reader: Reader, files: Iterable[Path], trial: Trial, folder: Path) -> Outcome:
    """Write the trades that pass, and `imported.csv`, into the empty `folder`."""
    outcome, repeats, first_repeat = Outcome(), 0, ""
    used: dict[str, set[str]] = {name: set() for name in BOOK_TABLES}
    append_csv(folder / RECORD, [RECORD_COLUMNS])
    with ExitStack() as stack:
        spools = {name: stack.enter_context(Spool[list[Row]]()) for name in BOOK_TABLES}
        for batch in _batches(reader, files):
            trial.run([met.candidate for met in batch])
            records = [met.record() for met in batch]
            append_csv(folder / RECORD, text_rows(records, RECORD_COLUMNS))
            for met, record in zip(batch, records, strict=True):
                outcome.count(record, met.trade.translation.assumptions if met.trade.translation else [])
            passed = [met for met in batch if not met.candidate.reason]
            for met in (met for met in passed if met.is_repeat):
                repeats += 1
                first_repeat = first_repeat or f"{met.file}, line {met.trade.line}: {met.trade.source_id!r}"
            for name, spool in spools.items():
                rows = [row for met in passed for row in met.candidate.rows[name]]
                used[name] |= filled_columns(rows)
                spool.add(rows)
        _write_book(spools, used, folder)
    if repeats:
        outcome.warnings.append(
            f"{repeats:,} imported trade(s) have the id of an earlier one, and may count twice. Each has # "
            f"and a number in its trade_id. The first is {first_repeat}"
        )
    return outcome
