"""The files of a what-if, checked as a run would check them, into rows of the run's method."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.nodes import hierarchy_with, tree_of
from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.recomputing.stored import known_trades, with_portfolios
from frtb_spark.analysis.recomputing.valuing import Valued, row_schema, value_supplied, value_trades
from frtb_spark.analysis.whatif.proposal import Assumptions, Proposal, times
from frtb_spark.analysis.whatif.subtracting import placed_as_held, refuse_taken_out_twice
from frtb_spark.api.sources import PathOrTable, folder_warnings, raw_rows, read_rows
from frtb_spark.common.arrays import (
    as_flags,
    build_table,
    distinct_rows,
    is_one_of,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import (
    FAULTS_SHOWN,
    PROBLEMS,
    Problems,
    first_names,
    refusal,
    summarise_warnings,
)
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.extracts.headers import has_foreign_header, taken_keys
from frtb_spark.inputs.extracts.wording import Origins, all_reworded
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.declared import duplicate_keys
from frtb_spark.inputs.tables.run_dates import extract_of
from frtb_spark.inputs.tree.nodes import Holding, name_with_desk
from frtb_spark.instruments.children import CHILD_TABLES, LEG_ROWS, SCHEDULE, owners, with_children
from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.sbm.funds import supplied_with_fund_rules
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts, conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.relabelling import relabelled
from frtb_spark.standardised.sbm.supplied.rows import normalise
from frtb_spark.standardised.shared.method import Method

_TABLES = ("trades", *CHILD_TABLES, SUPPLIED)
_NO_LEGS = schema_of("legs").append(pa.field("portfolio", pa.string())).empty_table()


def _table_with(titles: Iterable[str]) -> str:
    """Name the input whose file has those of the engine's columns."""
    keys = set(map(header_key, titles))
    if "risktype" in keys:
        return SUPPLIED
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
    assumptions: Assumptions
    problems: list[pa.Table] = field(default_factory=list)
    origins: list[Origins] = field(default_factory=list)
    holdings: set[Holding] = field(default_factory=set)  # the portfolios that the files' rows are in

    @property
    def context(self) -> Context:
        return self.assumptions.context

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

    def _valued_trades(self, tables: Mapping[str, pa.Table]) -> Valued:
        trades = tables["trades"]
        self.problems.append(duplicate_keys("trades", trades))
        for name in CHILD_TABLES:
            orphans = Problems(tables[name])
            orphans.add(owners(trades, tables[name]) < 0, "trade_id", "is not among the trades given")
            self.problems += [duplicate_keys(name, tables[name]), orphans.table()]
        valued = value_trades(with_children(trades, tables), self.context)
        self.problems.append(valued.problems)
        return valued

    def _relabelled(self, supplied: pa.Table) -> pa.Table:
        """Give rows that were written for the run's ratings and rules the labels of those proposed."""
        if not self.assumptions.is_changed:
            return supplied
        return relabelled(supplied, self.run.context(), self.context, self.assumptions.unlisted)

    def _supplied_in_book(self, rows: pa.Table) -> pa.Table:
        """Give the book's own supplied `sensitivities` on the qualifiers of `rows`."""
        is_named = f"qualifier IN {sql_list(pc.unique(rows['qualifier']).drop_null().to_pylist())}"
        if not self.assumptions.is_changed:
            return self.run.rows_where("sensitivities", f"source_file IS NOT NULL AND {is_named}")
        return value_supplied(self._relabelled(self.run.rows_where(SUPPLIED, is_named)), self.context).rows

    def _rows_of_sensitivities(self, supplied: pa.Table) -> pa.Table:
        if not self.method.reads_supplied_sensitivities:
            raise InputError(
                f"{supplied['source_file'][0]}: that run's method is computed from trades, not sensitivities"
            )
        context = self.context
        problems = Problems(self._relabelled(supplied))
        stated = normalise(problems, context.rulebook, context.settings, context.catalogue.fx_rates())
        rows = supplied_with_fund_rules(stated, context)
        in_book = self._supplied_in_book(rows)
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

    def _refuse_misplaced(self, rows: pa.Table, desk_column: str) -> None:
        places = rows[desk_column], rows["portfolio"]
        if not (holdings := {Holding(*place) for place in distinct_rows(*places)[0] if place[1]}):
            return
        self.holdings |= holdings
        reasons, problems = hierarchy_with(self.run, holdings).misplaced(), Problems(rows)
        problems.check("portfolio", lambda *place: reasons.get(Holding(*place)), *places)
        self.problems.append(problems.table())

    def read(
        self, sources: Sequence[PathOrTable], replaced: Sequence[str] | None
    ) -> tuple[pa.Table, pa.Table]:
        """Give the files' rows and legs. Unless `replaced` is None, only those ids may be in the book."""
        schema = row_schema(self.method)
        if not sources:
            return schema.empty_table(), _NO_LEGS
        tables = self._read_tables(sources)
        trades, supplied = tables["trades"], tables[SUPPLIED]
        if replaced is not None:
            self._refuse_ids_in_book(trades, replaced)
            self._refuse_ids_in_book(supplied, replaced)
        self._refuse_misplaced(trades, "desk")
        self._refuse_misplaced(supplied, "portfolio_id")
        valued = self._valued_trades(tables)
        parts = [valued.rows]
        if len(supplied):
            parts.append(build_table(schema, self._rows_of_sensitivities(supplied)))
        return stack_tables(schema, parts), with_portfolios(valued.legs, trades)


def _refuse_unknown_ids(run: PublishedRun, method: Method, factors: Mapping[str, float]) -> None:
    if unknown := sorted(factors.keys() - known_trades(run, method, factors)):
        purpose = "scale" if factors[unknown[0]] else "remove"
        raise InputError(f"the run of {run.row['as_of']} has no trade '{unknown[0]}' to {purpose}")


def _riskless_warnings(run: PublishedRun, method: Method, ids: Collection[str]) -> list[str]:
    """Warn of the trades to remove or scale for which the run has no rows, so that nothing can move."""
    sql = f"SELECT DISTINCT trade_id FROM {method.table} WHERE trade_id IN {sql_list(ids)}"
    with_risk = run.query(sql, method.table)["trade_id"].to_pylist() if ids else []
    if not (riskless := sorted({*ids} - {*with_risk})):
        return []
    return [
        "these trades have no standardised risk in the run, as when they have matured, are excluded or are "
        f"another entity's: {first_names(riskless)}"
    ]


def _new_portfolio_warnings(run: PublishedRun, holdings: Collection[Holding]) -> list[str]:
    """Name the files' portfolios that the run lacks, since a misspelt one leaves its node unmoved."""
    known = set(tree_of(run).holdings) if holdings else set()
    names = sorted(name_with_desk(*one) for one in holdings if one not in known and one.portfolio != one.desk)
    if not names:
        return []
    return [f"the run has no such portfolios, so they are taken as new: {first_names(names)}"]


def proposal(
    run: PublishedRun,
    assumptions: Assumptions,
    add: Sequence[PathOrTable],
    subtract: Sequence[PathOrTable],
    factors: Mapping[str, float],
) -> Proposal:
    """Give a what-if's change to a standardised run's book, or raise `InputError`.

    `factors` has, by trade id, the multiple of its size that stays.
    """
    method = method_in(assumptions.context)
    reader = _ProposalReader(run, method, assumptions)
    removed = [name for name, factor in factors.items() if not factor]
    added, added_legs = reader.read(add, replaced=removed)
    subtracted, subtracted_legs = reader.read(subtract, replaced=None)
    problems = all_reworded(stack_tables(PROBLEMS, reader.problems), reader.origins).sort_by(
        [("source_file", "ascending"), ("source_line", "ascending")]
    )
    faults = problems.filter(~as_flags(problems["warning"]))
    if len(faults):
        raise refusal(faults.slice(0, FAULTS_SHOWN).to_pylist(), len(faults))
    _refuse_unknown_ids(run, method, factors)
    refuse_taken_out_twice(subtracted, removed)
    subtracted, not_held = placed_as_held(run, method.table, subtracted)
    return Proposal(
        assumptions,
        factors,
        pa.concat_tables([added, times(subtracted, -1.0, method.amounts)]),
        pa.concat_tables([with_columns(added_legs, weight=1.0), with_columns(subtracted_legs, weight=-1.0)]),
        folder_warnings([*add, *subtract])
        + summarise_warnings(problems)
        + _riskless_warnings(run, method, factors)
        + _new_portfolio_warnings(run, reader.holdings)
        + not_held,
        reader.holdings,
    )
