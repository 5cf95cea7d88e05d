"""The checks on sides, units and currencies, for what a mapping's rules leave unsaid.

A header that a rule names is hidden from the usual checks. So they are made here, on each row in which no
rule has acted on that header's cell.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Ints, as_flags, as_floats, stack_tables, with_columns
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files.cells import as_names, header_key
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.extracts.headers import places_taken
from frtb_spark.inputs.extracts.setting import Extract, Rule, columns_of
from frtb_spark.inputs.tables.unread import (
    amount_columns,
    heed_unread_columns,
    is_side_title,
    may_change_amounts,
    title_letters,
)
from frtb_spark.inputs.tables.values import NUMBER_TYPES

# A header that fills one of these columns has been given a meaning, whatever its title suggests.
_TAKE_A_SIDE = ("side", "option_type")
_TAKE_A_UNIT = ("unit", "factor_id", "qualifier", "desk", "portfolio_id")
_TAKE_A_CURRENCY = ("qualifier", "bucket", "underlying", "name", "factor_id")


class Unheeded(NamedTuple):
    """A header that may change amounts, and the rows in which no rule has acted on it."""

    place: int
    title: str
    cells: Column
    in_rows: Bools
    picks_signs: bool  # whether a `when` on it chooses a rule that turns an amount


def _picks_signs(title: str, rules: Sequence[Rule]) -> bool:
    is_tested = any(header_key(title) in map(header_key, rule.when) for rule in rules)
    return is_side_title(title) and is_tested and any(rule.scale < 0 for rule in rules)


def _acts_on(title: str, table: str, name: str, rule: Rule, picks_signs: bool) -> bool:
    """Say whether a rule of column `name` settles what the header `title` means for the rows it takes."""
    declared, is_amount = columns_of(table)[name], name in amount_columns(table)
    is_read, is_tested = (
        header_key(title) in map(header_key, headers) for headers in (rule.value_headers, rule.when)
    )
    if is_side_title(title):
        gives_sign = rule.sign is not None or is_read or (is_tested and picks_signs)
        return (is_amount and gives_sign) or (is_read and name in _TAKE_A_SIDE)
    if any(word in title_letters(title) for word in ("cur", "ccy")):
        if declared.type == "currency":
            return is_read or is_tested
        return is_read and name in _TAKE_A_CURRENCY
    if declared.type in NUMBER_TYPES:
        return is_read or (is_tested and rule.states_scale)
    return (is_read and name in _TAKE_A_UNIT) or (is_tested and name == "unit")


def unheeded_columns(
    raw: RawRows, table: str, extract: Extract, takers: Mapping[str, Ints]
) -> Iterator[Unheeded]:
    """Find what the rules leave unsaid. `takers` has, by column, the number of the rule that filled a row."""
    ignored = set(map(header_key, extract.ignore))
    for place in sorted(places_taken(raw, table, extract)):
        title = raw.header[place]
        if header_key(title) in ignored or not may_change_amounts(title):
            continue
        picks_signs = any(_picks_signs(title, extract.rules.get(name, ())) for name in amount_columns(table))
        in_rows = np.ones(len(raw.lines), dtype=bool)
        for name, rules in extract.rules.items():
            acts = [_acts_on(title, table, name, rule, picks_signs) for rule in rules]
            in_rows &= ~np.isin(takers[name], np.flatnonzero(acts))
        yield Unheeded(place, title, as_names(raw.columns[place]), in_rows, picks_signs)


def _refuse_turned_sizes(before: pa.Table, after: pa.Table, column: Unheeded, sides: Column) -> Problems:
    """Refuse the trades that a side's usual meaning would turn, since the rules may give it another."""
    sizes, turned = (as_floats(pc.coalesce(rows["notional"], rows["quantity"])) for rows in (before, after))
    problems = Problems(with_columns(before, **{column.title: sides}))
    reason = "usually calls for a negative size, and no when of the columns setting lists it: give it a rule"
    problems.add(sizes * turned < 0, column.title, reason)
    return problems


def with_columns_heeded(
    table: str,
    rows: pa.Table,
    columns: Sequence[Unheeded],
    lines: Ints,
    problems: Problems,
    reporting_currency: str,
) -> pa.Table:
    """Give typed `rows` as the `columns`, which run along `lines`, change them. Faults go to `problems`."""
    if not columns:
        return rows
    origin = np.asarray(pc.index_in(rows["source_line"], pa.array(lines)), dtype=np.int64)
    for column in columns:
        is_picked = column.in_rows[origin] & ~problems.bad
        if not is_picked.any():
            continue
        found = Problems(rows.filter(is_picked))
        cells = {column.title: column.cells.take(origin[is_picked])}
        changed, _ = heed_unread_columns(table, found.rows, cells, found, reporting_currency)
        findings = found.table()
        if column.picks_signs and "quantity" in rows.column_names:
            turned = _refuse_turned_sizes(found.rows, changed, column, cells[column.title])
            findings = stack_tables(
                PROBLEMS, [findings.filter(~as_flags(findings["warning"])), turned.table()]
            )
            found.bad |= turned.bad
        problems.include(findings)
        problems.bad[is_picked] = found.bad
        places = np.concatenate([np.flatnonzero(~is_picked), np.flatnonzero(is_picked)])
        rows = pa.concat_tables([rows.filter(~is_picked), changed.cast(rows.schema)]).take(np.argsort(places))
    return rows


def refuse_opposite_usd_amounts(rows: pa.Table, extract: Extract, problems: Problems) -> None:
    """Refuse a sensitivity whose two amounts the rules have left with opposite signs. Either may be used."""
    may_turn = any(rule.may_turn for name, rule in extract.each_rule() if name in ("amount", "amount_usd"))
    if may_turn and "amount_usd" in rows.column_names:
        is_opposite = as_floats(rows["amount"]) * as_floats(rows["amount_usd"]) < 0
        reason = "has the opposite sign to Amount, once the columns setting is applied: sign both alike"
        problems.add(is_opposite, "amount_usd", reason)
