"""The files of a what-if, checked as a run would check them, into rows of the run's method."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.whatif import Proposal, known_trades
from frtb_spark.api.sources import Given, raw_rows, read_rows
from frtb_spark.common.arrays import as_flags, as_floats, build_table, is_one_of, stack_tables, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import PROBLEMS, SHOWN, Problems, refusal, summarised
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tables.declared import duplicate_keys
from frtb_spark.instruments.trades import SCHEDULE, by_row
from frtb_spark.lake.published import PublishedRun, literal
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.method import Method, check_trades
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts, conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise

_TABLES = ("trades", "cash_flows", "supplied_sensitivities")


def _table_of(raw: RawRows) -> str:
    if raw.find("risk_type") is not None:
        return "supplied_sensitivities"
    return "cash_flows" if raw.find("type") is None and raw.find("date") is not None else "trades"


@dataclass
class _Reader:
    run: PublishedRun
    method: Method
    context: Context
    faults: list[pa.Table] = field(default_factory=list)

    def _read(self, sources: Sequence[Given]) -> dict[str, pa.Table]:
        raws, tables = list(raw_rows(sources, self.context.settings, *_TABLES)), {}
        for name in _TABLES:
            tables[name], faults = read_rows(
                (raw for raw in raws if _table_of(raw) == name), name, self.context.settings
            )
            self.faults += faults
        return tables

    def _of_trades(self, trades: pa.Table, flows: pa.Table) -> pa.Table:
        self.faults += [duplicate_keys("trades", trades), duplicate_keys("cash_flows", flows)]
        owner = np.asarray(
            pc.fill_null(pc.index_in(flows["trade_id"], trades["trade_id"]), -1), dtype=np.int64
        )
        orphans = Problems(flows)
        orphans.add(owner < 0, "trade_id", "is not among the trades given")
        flows = (
            with_columns(flows, owner=owner)
            .filter(owner >= 0)
            .sort_by([("owner", "ascending"), ("date", "ascending")])
        )
        items = pa.StructArray.from_arrays(
            [flows[n].combine_chunks() for n in ("date", "principal", "interest")],
            ["date", "principal", "interest"],
        )
        lists = by_row(np.asarray(flows["owner"]), items, len(trades))
        problems = Problems(
            trades.append_column(
                SCHEDULE, pc.if_else(pc.greater(pc.list_value_length(lists), 0), lists, None)
            )
        )
        legs = priced_legs(problems, self.context)
        check_trades(legs, problems, self.context)
        self.faults += [orphans.table(), problems.table()]
        return self.method.from_legs(legs.filter(~problems.bad[np.asarray(legs["row"])]), self.context)

    def _of_sensitivities(self, supplied: pa.Table) -> pa.Table:
        context, rules, problems = self.context, self.context.rulebook.sbm, Problems(supplied)
        if self.method.table != "sensitivities" or not rules:
            raise InputError(
                f"{supplied['source_file'][0]}: that run's method is computed from trades, not sensitivities"
            )
        rows = normalise(problems, context.rulebook, context.settings, context.catalogue.fx_rates())
        names = ", ".join(map(literal, ["", *pc.unique(rows["qualifier"]).drop_null().to_pylist()]))
        held = self.run.query(
            f"SELECT * FROM sensitivities WHERE source_file IS NOT NULL AND qualifier IN ({names})",
            "sensitivities",
        )
        disputes = conflicts(
            stack_tables(rows.schema, [rows, build_table(rows.schema, held, source_file="")]), rules
        )
        self.faults += [
            problems.table(),
            conflicts_with_reference(rows, context),
            disputes.filter(~is_one_of(disputes["source_file"], "")),
        ]
        return rows

    def rows(self, sources: Sequence[Given], replaced: Sequence[str] | None) -> pa.Table:
        """Unless `replaced` is None, no trade but those may have the id of one in the book."""
        tables = self._read(sources)
        trades, supplied = tables["trades"], tables["supplied_sensitivities"]
        for own in (trades, supplied) if replaced is not None else ():
            taken = known_trades(
                self.run, self.method, pc.unique(own["trade_id"]).drop_null().to_pylist()
            ) - set(replaced or ())
            (problems := Problems(own)).add(
                is_one_of(own["trade_id"], *taken),
                "trade_id",
                "is in the book already: remove it too, to replace it",
            )
            self.faults.append(problems.table())
        parts = (
            [self._of_trades(trades, tables["cash_flows"])]
            if len(trades) or len(tables["cash_flows"])
            else []
        )
        return stack_tables(
            schema_of(self.method.table),
            parts + ([self._of_sensitivities(supplied)] if len(supplied) else []),
        )


def proposal(
    run: PublishedRun,
    method: Method,
    context: Context,
    add: Sequence[Given],
    subtract: Sequence[Given],
    remove: Sequence[str],
) -> Proposal:
    reader = _Reader(run, method, context)
    added, taken = reader.rows(add, remove), reader.rows(subtract, None)
    every = stack_tables(PROBLEMS, reader.faults).sort_by(
        [("source_file", "ascending"), ("source_line", "ascending")]
    )
    if len(faults := every.filter(~as_flags(every["warning"]))):
        raise refusal(faults.slice(0, SHOWN).to_pylist(), len(faults))
    taken = with_columns(taken, **{name: -as_floats(taken[name], 0.0) for name in method.amounts})
    return Proposal(pa.concat_tables([added, taken]), remove, summarised(every))
