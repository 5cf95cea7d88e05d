"""What an extract says and its rules have passed over: unread cells, sides, units and near misses."""

from itertools import combinations

import numpy as np

from frtb_spark.common.arrays import (
    Bools,
    is_filled,
    is_one_of,
)
from frtb_spark.files.cells import are_like, header_key
from frtb_spark.inputs.extracts.codes import is_near_miss
from frtb_spark.inputs.extracts.mapper import ZERO, Mapper
from frtb_spark.inputs.extracts.units import stated_unit
from frtb_spark.inputs.tables.sides import is_known_side
from frtb_spark.inputs.tables.unread import amount_columns, is_side_title


def _report_unread_cells(mapper: Mapper) -> None:
    """Warn of the cells that no rule has read in their row. A negative side among them is a fault."""
    for name, rule in mapper.extract.each_rule():
        if rule.sign and header_key(header := rule.sign.header) not in mapper.ignored:
            is_lost = is_one_of(mapper.code(header), *rule.sign.negative) & _is_unread(mapper, header)
            reason = "gives no amount its sign in this row: add sign to its rule, or ignore the header"
            mapper.report(is_lost, f"{header} (the sign of {name})", mapper.text(header), reason)
            mapper.is_read[mapper.places[header]] |= is_lost
    reason = "was not read, since no rule of the columns setting takes it in this row"
    for name, rule in mapper.extract.each_rule():
        for header in rule.value_headers:
            is_unread, cells = _is_unread(mapper, header), mapper.text(header)
            if header_key(header) in mapper.ignored or not is_unread.any():
                continue
            # Warnings are counted by their reason, and a zero must not be the example that hides a sum.
            is_zero, label = are_like(ZERO, cells), f"{header} ({name})"
            mapper.report(is_unread & ~is_zero, label, cells, reason, warning=True)
            mapper.report(is_unread & is_zero, label, cells, f"is a zero that {reason}", warning=True)
            mapper.is_read[mapper.places[header]] |= is_unread


def _is_unread(mapper: Mapper, header: str) -> Bools:
    return is_filled(mapper.text(header)) & ~mapper.is_read[mapper.places[header]]


def _report_hidden_amounts(mapper: Mapper, name: str) -> None:
    """Refuse an amount that an earlier rule hides with a zero, or with one of the opposite direction."""
    rules = mapper.extract.rules[name]
    reason = (
        "was not read, since an earlier rule gave this row a zero or an opposite amount: "
        "to net the two, read them in one rule with plus or minus"
    )
    for (number, first), (_, later) in combinations(enumerate(rules), 2):
        if first.header and later.header and header_key(later.header) not in mapper.ignored:
            hides = (mapper.takers[name] == number) & (
                mapper.is_zero(first) | (first.scale * later.scale < 0)
            )
            is_hidden = (
                hides & mapper.rows_for(later) & _is_unread(mapper, later.header) & ~mapper.is_zero(later)
            )
            mapper.report(is_hidden, f"{later.header} ({name})", mapper.text(later.header), reason)


def _report_unlisted_sides(mapper: Mapper, name: str) -> None:
    """Refuse a side of no known meaning, where `when` picks by it the rows whose amounts are turned."""
    rules = mapper.extract.rules[name]
    if len({rule.scale < 0 for rule in rules}) == 1:
        return
    takers = mapper.takers[name]
    has_no_sign = np.isin(takers, np.flatnonzero([rule.sign is None for rule in rules]))
    reason = "is no known side, and no when of the columns setting lists it: give it a rule"
    for header in dict.fromkeys(header for rule in rules for header in rule.when):
        if is_side_title(header) and header_key(header) not in mapper.ignored:
            sides, listed = mapper.code(header), _codes_tested(mapper)[mapper.places[header]]
            is_unknown = is_filled(sides) & ~is_one_of(sides, *listed) & ~is_known_side(sides)
            mapper.report(is_unknown & has_no_sign, f"{header} (the sign of {name})", sides, reason)


def _report_unstated_scales(mapper: Mapper, name: str) -> None:
    """Refuse a number whose header states a unit, if its rule is silent on the scale."""
    for number, rule in enumerate(mapper.extract.rules[name]):
        for header in () if rule.states_scale else rule.value_headers:
            unit, cells = stated_unit(header), mapper.text(header)
            # The catalogue says which series are in percent or basis points.
            if unit is None or (mapper.table == "market" and unit.scale < 1):
                continue
            is_plain = is_filled(cells) & ~are_like(rf"{ZERO}|.*%\)?", cells)
            reason = (
                f"is in {unit.name} by its header, and its rule has no scale: give it one, or scale: 1 "
                "if it is right as written"
            )
            mapper.report((mapper.takers[name] == number) & is_plain, f"{header} ({name})", cells, reason)


def _codes_tested(mapper: Mapper) -> dict[int, set[str]]:
    """Give the codes that any `when` lists, by the place of their header."""
    listed: dict[int, set[str]] = {}
    for _, rule in mapper.extract.each_rule():
        for header, cells in rule.when.items():
            listed.setdefault(mapper.places[header], set()).update(filter(None, cells))
    return listed


def _report_near_misses(mapper: Mapper) -> None:
    """Warn of a cell that a `when` would match, but for its case, its spacing or its form of a number."""
    reason = "is spelt nearly as a code of when in the columns setting, and did not match it"
    for place, codes in _codes_tested(mapper).items():
        is_near = is_near_miss(mapper.codes[place], codes)
        mapper.report(
            is_near, f"{mapper.raw.header[place]} (when)", mapper.texts[place], reason, warning=True
        )


def report_omissions(mapper: Mapper) -> None:
    """Report all that the rules passed over, once `mapper` has filled every column."""
    for name in mapper.extract.rules:
        if mapper.declared[name].type == "number":
            _report_unstated_scales(mapper, name)
            if name in (*amount_columns(mapper.table), "amount_usd"):
                _report_hidden_amounts(mapper, name)
                _report_unlisted_sides(mapper, name)
    _report_unread_cells(mapper)
    _report_near_misses(mapper)
