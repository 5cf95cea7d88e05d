"""The files of a what-if, checked as a run would check them, into rows of the run's method."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.whatif import Proposal, known_trades
from frtb_spark.api.sources import PathOrTable, folder_warnings, raw_rows, read_rows
from frtb_spark.common.arrays import (
    as_flags,
    as_floats,
    build_table,
    is_one_of,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN, PROBLEMS, Problems, refusal, summarise_warnings
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.extracts.headers import has_foreign_header, taken_keys
from frtb_spark.inputs.extracts.wording import Origins, all_reworded
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.declared import duplicate_keys
from frtb_spark.inputs.tables.run_dates import extract_of
from frtb_spark.instruments.children import CHILD_TABLES, LEG_ROWS, SCHEDULE, owners, with_children
from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.sbm.funds import supplied_with_fund_rules
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts, conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.trade_checks import check_trades

_TABLES = ("trades", *CHILD_TABLES, "supplied_sensitivities")


def _table_with(titles: Iterable[str]) -> str:
    """Name the input whose file has those of the engine's columns."""
    keys = set(map(header_key, titles))
    if "risktype" in keys:
        return "supplied_sensitivities"
    if "legtype" in keys:
        return LEG_ROWS
    if "type" in keys or "date" not in keys:
        return "trades"
    return SCHEDULE if keys & {"principal", "interest"} else STEPS


def _table_of(raw: RawRows, settings: Settings) -> str:
    """Name the input that a file holds, by its headings: an extract's, or else the engine's own."""
    keys = set(map(header_key, raw.header))
    fits = {}
    for table in _TABLES:
        extract = extract_of(table, settings)
        if extract and has_foreign_header(raw, table, extract):
            needed = set(map(header_key, extract.headers))
            if _table_with([*(keys - taken_keys(table, extract)), *extract.rules]) == table:
                fits[table] = len(needed & keys) - len(needed - keys)
    return max(fits, key=fits.__getitem__, default=_table_with(keys))


@dataclass
class _ProposalReader:
    """Reads files into rows of the method's table, and gathers the problems of them all."""

    run: PublishedRun
    method: Method
    context: Context
    problems: list[pa.Table] = field(default_factory=list)
    origins: list[Origins] = field(default_factory=list)

    def _read_tables(self, sources: Sequence[PathOrTable]) -> dict[str, pa.Table]:
        settings = self.context.settings
        files = list(raw_rows(sources, settings, *_TABLES))
        tables = {}
        for name in _TABLES:
            own = (raw for raw in files if _table_of(raw, settings) == name)
            tables[name], problems, origins = read_rows(own, name, settings, is_proposal=True)
            self.origins += origins
            self.problems += problems
        return tables

    def _rows_of_trades(self, tables: Mapping[str, pa.Table]) -> pa.Table:
        trades = tables["trades"]
        self.problems.append(duplicate_keys("trades", trades))
        for name in CHILD_TABLES:
            orphans = Problems(tables[name])
            orphans.add(owners(trades, tables[name]) < 0, "trade_id", "is not among the trades given")
            self.problems += [duplicate_keys(name, tables[name]), orphans.table()]
        problems = Problems(with_children(trades, tables))
        legs = priced_legs(problems, self.context)
        check_trades(legs, problems, self.context)
        self.problems.append(problems.table())
        return self.method.from_legs(legs.filter(~problems.bad[np.asarray(legs["row"])]), self.context)

    def _rows_of_sensitivities(self, supplied: pa.Table) -> pa.Table:
        if not self.method.reads_supplied_sensitivities:
            raise InputError(
                f"{supplied['source_file'][0]}: that run's method is computed from trades, not sensitivities"
            )
        context = self.context
        problems = Problems(supplied)
        stated = normalise(problems, context.rulebook, context.settings, context.catalogue.fx_rates())
        rows = supplied_with_fund_rules(stated, context)
        qualifiers = ", ".join(map(literal, ["", *pc.unique(rows["qualifier"]).drop_null().to_pylist()]))
        in_book = self.run.query(
            f"SELECT * FROM sensitivities WHERE source_file IS NOT NULL AND qualifier IN ({qualifiers})",
            "sensitivities",
        )
        # The book's rows lose their file's name, so that only the proposal's are blamed for a dispute.
        together = stack_tables(rows.schema, [rows, build_table(rows.schema, in_book, source_file="")])
        disputes = conflicts(together, context.rulebook)
        self.problems += [
            problems.table(),
            conflicts_with_reference(stated, context),
            disputes.filter(~is_one_of(disputes["source_file"], "")),
        ]
        return rows

    def _refuse_ids_in_book(self, rows: pa.Table, replaced: Sequence[str]) -> None:
        trade_ids = pc.unique(rows["trade_id"]).drop_null().to_pylist()
        taken = known_trades(self.run, self.method, trade_ids) - set(replaced)
        problems = Problems(rows)
        problems.add(
            is_one_of(rows["trade_id"], *taken),
            "trade_id",
            "is in the book already: remove it too, to replace it",
        )
        self.problems.append(problems.table())

    def rows(self, sources: Sequence[PathOrTable], replaced: Sequence[str] | None) -> pa.Table:
        """Give the files' rows. Unless `replaced` is None, only those may have the id of a trade held."""
        tables = self._read_tables(sources)
        trades, supplied = tables["trades"], tables["supplied_sensitivities"]
        if replaced is not None:
            self._refuse_ids_in_book(trades, replaced)
            self._refuse_ids_in_book(supplied, replaced)
        parts = []
        if any(len(tables[name]) for name in ("trades", *CHILD_TABLES)):
            parts.append(self._rows_of_trades(tables))
        if len(supplied):
            parts.append(self._rows_of_sensitivities(supplied))
        return stack_tables(schema_of(self.method.table), parts)


def proposal(
    run: PublishedRun,
    method: Method,
    context: Context,
    add: Sequence[PathOrTable],
    subtract: Sequence[PathOrTable],
    remove: Sequence[str],
) -> Proposal:
    """Give a what-if's change to the run's book, with subtracted rows negated, or raise `InputError`."""
    reader = _ProposalReader(run, method, context)
    added = reader.rows(add, replaced=remove)
    subtracted = reader.rows(subtract, replaced=None)
    problems = all_reworded(stack_tables(PROBLEMS, reader.problems), reader.origins).sort_by(
        [("source_file", "ascending"), ("source_line", "ascending")]
    )
    faults = problems.filter(~as_flags(problems["warning"]))
    if len(faults):
        raise refusal(faults.slice(0, FAULTS_SHOWN).to_pylist(), len(faults))
    negated = with_columns(subtracted, **{name: -as_floats(subtracted[name], 0.0) for name in method.amounts})
    warnings = folder_warnings([*add, *subtract]) + summarise_warnings(problems)
    return Proposal(pa.concat_tables([added, negated]), remove, warnings)
