"""Guessing the `columns` setting from a file's headers and some of its cells."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, as_floats
from frtb_spark.common.declarations import ColumnDeclaration, declaration
from frtb_spark.files.cells import header_key, looks_like_date, looks_like_number
from frtb_spark.files.numbers import decimal_mark, read_numbers
from frtb_spark.inputs.extracts.headers import taken_keys
from frtb_spark.inputs.extracts.setting import Extract, columns_of, nearest
from frtb_spark.inputs.extracts.synonyms import header_synonyms, value_synonyms
from frtb_spark.inputs.extracts.units import stated_unit
from frtb_spark.inputs.tables.crif import HARMLESS_COLUMNS, SUPPLIED
from frtb_spark.inputs.tables.run_dates import input_of
from frtb_spark.inputs.tables.sides import certain_sign
from frtb_spark.inputs.tables.unread import amount_columns, is_side_title, may_change_amounts, title_letters

_NEAR = 0.85  # Many of the engine's own names are nearly as alike as this.
_SIZES = ("notional", "quantity")


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"[A-Za-z][\w /.()%+-]*", text) and text != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _listed(texts: Sequence[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"


def _numbers(cells: Sequence[str]) -> Floats:
    """Read those of the cells that have no percent sign. The others are NaN."""
    texts = pa.array(cells, pa.string())
    numbers, is_percent, _ = read_numbers(texts, decimal_mark([texts], point_is_plain=True))
    return np.where(is_percent, np.nan, as_floats(numbers))


def _bare(title: str) -> str:
    """Give a header without the unit that it states."""
    unit = stated_unit(title)
    return unit.bare_title if unit else title


def _scale_by_size(cells: Sequence[str], declared: ColumnDeclaration) -> str | None:
    """Give the scale of a column that is in percent or basis points, as its size shows."""
    hint, limit = declared.hint or "", declared.usual_max or declared.max
    if limit is None or not (np.abs(_numbers(cells)) > limit).any():
        return None
    return "0.0001" if "basis points" in hint else "0.01" if re.search("%|points", hint) else None


@dataclass
class Sample:
    """Some distinct cells under each header of an input's files, and what is known of the input."""

    table: str
    cells: Mapping[str, Sequence[str]]
    extract: Extract | None
    type_names: Sequence[str]  # of instruments

    def _unknown_titles(self) -> list[str]:
        known = set(map(header_key, declaration(self.table).stored_columns))
        known |= HARMLESS_COLUMNS if self.table == SUPPLIED else set()
        return [title for title in self._free_titles() if header_key(title) not in known]

    def _free_titles(self) -> list[str]:
        taken = taken_keys(self.table, self.extract) if self.extract else set()
        return [title for title in self.cells if header_key(title) not in taken]

    def _titles_by_column(self) -> dict[str, str]:
        """Give the header that seems to hold each column which has no rule yet."""
        declared, ruled = columns_of(self.table), self.extract.rules if self.extract else {}
        free = {header_key(title): title for title in self._free_titles()}
        found = {name: free[header_key(name)] for name in declared if header_key(name) in free}
        numbers = {header_key(name): name for name, column in declared.items() if column.type == "number"}
        for title in self._unknown_titles():
            if (own_name := numbers.get(header_key(_bare(title)))) and own_name not in ruled:
                found.setdefault(own_name, title)
        unknown = [title for title in self._unknown_titles() if title not in found.values()]
        for name, words in header_synonyms(self.table).items():
            if name not in declared or name in found or name in ruled:
                continue
            # A required column may take an optional one's header, as the desk does Book.
            spare = [found[other] for other in found if declared[name].required > declared[other].required]
            if name == "portfolio_id" and "portfolio" in found:  # With no other, it is likely the desk.
                spare.append(found["portfolio"])
            is_number = declared[name].type == "number"
            titles = {
                title_letters(_bare(title) if is_number else title): title for title in (*spare, *unknown)
            }
            if title := next((titles[word] for word in words if word in titles), ""):
                found = {other: held for other, held in found.items() if held != title} | {name: title}
                unknown = [other for other in unknown if other != title]
        for title in unknown:
            if near := nearest(
                _bare(title), (name for name in declared if name not in {*found, *ruled}), _NEAR
            ):
                found[near] = title
        return {name: found[name] for name in declared if name in found and name not in ruled}

    def _codes(self, name: str, title: str) -> dict[str, str | None]:
        """Give the likely value of each code in a column that has listed values, or None for no guess."""
        is_type = (self.table, name) == ("trades", "type")
        values = self.type_names if is_type else columns_of(self.table)[name].values
        exact = {header_key(value): value for value in values}
        usual = {word: value for value in values for word in value_synonyms(value)}
        # Under a bank's own header, Bond and Swap are seldom the engine's types of those names.
        guesses = usual | exact if header_key(title) == header_key(name) else exact | usual
        return {code: guesses.get(header_key(code)) for code in self.cells[title]} if values else {}

    def _sign(self, titles: Mapping[str, str]) -> tuple[str, str] | None:
        """Give a side's header and its `sign`, if amounts have none and it means one thing for all types."""
        sides = list(filter(is_side_title, self._unknown_titles()))
        sizes = [cell for name in _SIZES if name in titles for cell in self.cells[titles[name]]]
        if self.table != "trades" or len(sides) != 1 or "type" not in titles or not sizes:
            return None
        types = list(self._codes("type", titles["type"]).values())
        signs = {code: certain_sign(types, code) for code in self.cells[sides[0]]}
        positive, negative = ([code for code in signs if signs[code] == sign] for sign in (1, -1))
        if (_numbers(sizes) < 0).any() or not (all(signs.values()) and positive and negative):
            return None
        codes = f"positive: {_listed(positive)}, negative: {_listed(negative)}"
        return sides[0], f"{{from: {_quoted(sides[0])}, {codes}}}"

    def _scale(self, name: str, title: str) -> str | None:
        """Give the line on a column's scale: by what its header states, or else by its cells' size."""
        declared, unit = columns_of(self.table)[name], stated_unit(title)
        if unit is None or declared.type != "number":
            scale = _scale_by_size(self.cells[title], declared)
            return scale and f"scale: {scale}  # check the unit"
        if unit.scale < 1 and self.table == "market":
            return f"# The header says {unit.name}: that is the unit to give in the catalogue."
        if unit.scale < 1 and name in (*amount_columns(self.table), "amount_usd"):
            # A delta for a move of one basis point is not a number of basis points.
            return f"# scale: ?  # the header says {unit.name}, which no amount is in"
        return f"scale: {unit.scale:.10g}  # the header says {unit.name}"

    def _details(self, name: str, title: str, sign: str | None) -> Iterator[str]:
        """Give the lines of a rule, but for its `from`."""
        hint = columns_of(self.table)[name].hint or ""
        if scale := self._scale(name, title):
            yield scale
        elif re.search("%|points", hint) and header_key(name) != header_key(title):
            yield f"# With no scale, the extract must {hint}."
        if (self.table, name) == ("trades", "margin"):
            yield "# The running spread of a CDS is its coupon, and no margin."
        if sign and name in _SIZES:
            yield f"sign: {sign}"
        codes = self._codes(name, title)
        if any(header_key(code) != header_key(value or "") for code, value in codes.items()):
            yield "codes:" if any(codes.values()) else "# codes:"
            for code, value in codes.items():
                yield f"  {_quoted(code)}: {value}" if value else f"  # {_quoted(code)}: ?"

    def _may_hold_a_term(self, title: str) -> bool:
        """Say whether a header or its cells look as if a figure could rest on them."""
        usual = {word for words in header_synonyms(self.table).values() for word in words}
        terms = usual | set(map(title_letters, columns_of(self.table)))
        has_term = terms & {title_letters(title), *re.findall("[a-z]+", title.lower())}
        has_figures = any(looks_like_number(cell) or looks_like_date(cell) for cell in self.cells[title])
        return bool(has_term or has_figures or stated_unit(title))

    def _comments(self, titles: Mapping[str, str], side: str | None) -> Iterator[str]:
        left = [title for title in self._unknown_titles() if title not in (*titles.values(), side)]
        present = {*titles, *(self.extract.rules if self.extract else ())}
        for name, column in columns_of(self.table).items():
            if column.required and name not in present:
                yield f"# {name}: HEADER, or {{value: CONSTANT}}"
        for title in filter(may_change_amounts, left):
            yield f"# {_quoted(title)} may be the side, scale or currency of an amount: read it in a rule"
        left = [title for title in left if not may_change_amounts(title)]
        for title in filter(self._may_hold_a_term, left):
            yield f"# {_quoted(title)} may hold an amount, a date or another term: see which column it is"
        if idle := [title for title in left if not self._may_hold_a_term(title)]:
            yield f"# ignore: {_listed(idle)}"

    def suggestion(self) -> list[str]:
        """Give the lines of YAML to put under `columns`, or none if every header is known."""
        titles = self._titles_by_column()
        is_renamed = any(header_key(name) != header_key(title) for name, title in titles.items())
        # A wide history has a header for each series, and needs no mapping.
        needed = {"factor_id"} if self.extract else {"factor_id", "value"}
        is_wide = self.table == "market" and not needed <= {
            *titles,
            *(self.extract.rules if self.extract else ()),
        }
        if is_wide or not (is_renamed or self._unknown_titles()):
            return []
        side, sign = self._sign(titles) or (None, None)
        lines = []
        for name, title in titles.items():
            if details := list(self._details(name, title, sign)):
                lines += [f"{name}:", *(f"  {line}" for line in (f"from: {_quoted(title)}", *details))]
            elif header_key(name) != header_key(title):
                lines.append(f"{name}: {_quoted(title)}")
        opening = f"{input_of(self.table)}:" + ("  # add to its rules" if self.extract else "")
        comments = list(self._comments(titles, side))
        if not lines:  # An input with nothing under it would be no valid setting.
            return [f"# {opening}", *(f"  {line}" for line in comments)]
        return [opening, *(f"  {line}" for line in (*lines, *comments))]
