"""A file's header, set against its input's mapping."""

from frtb_spark.common.arrays import is_filled
from frtb_spark.common.declarations import ColumnDeclaration, declaration
from frtb_spark.files.cells import header_key
from frtb_spark.files.headings import Titles
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.extracts.setting import Extract, Rule, columns_of, nearest

_LAKE_COLUMNS = ("run_id", "source_file", "source_line")


def _own_keys(table: str) -> set[str]:
    return set(map(header_key, declaration(table).columns))


def foreign_headers(table: str, extract: Extract) -> list[str]:
    """List the headers that a mapping needs, and that no file in the engine's own columns has."""
    own_keys = _own_keys(table)
    return [header for header in extract.headers if header_key(header) not in own_keys]


def has_foreign_header(raw: RawRows, table: str, extract: Extract) -> bool:
    """Say whether a file has any of the `foreign_headers`."""
    return bool(set(map(header_key, foreign_headers(table, extract))) & set(map(header_key, raw.header)))


def is_from_a_lake(raw: RawRows, table: str, extract: Extract) -> bool:
    """Say whether the rows are those of a lake's table, which have been mapped once already."""
    return set(_LAKE_COLUMNS) <= set(raw.header) and not has_foreign_header(raw, table, extract)


def expected_titles(table: str, extract: Extract | None) -> Titles:
    """Give the names by which the header of an input's file is found."""
    declared = declaration(table).columns
    numbers = [name for name, column in declared.items() if column.type == "number"]
    if extract is None:
        return Titles(tuple(declared), tuple(numbers))
    numbers += [
        header for name, rule in extract.each_rule() if name in numbers for header in rule.value_headers
    ]
    return Titles((*declared, *extract.headers, *extract.ignore), tuple(numbers))


def taken_keys(table: str, extract: Extract) -> set[str]:
    """Give the `header_key` of each header that is not read under its own name."""
    read = (header for _, rule in extract.each_rule() for header in rule.headers_read)
    # A header that is only tested, and is one of the engine's, is still that column.
    return set(map(header_key, [*read, *foreign_headers(table, extract), *extract.ignore]))


def places_taken(raw: RawRows, table: str, extract: Extract) -> set[int]:
    """Give the places of the file's columns that are not read under their own names."""
    keys = taken_keys(table, extract)
    return {place for place, title in enumerate(raw.header) if header_key(title) in keys}


def declared_by_place(raw: RawRows, table: str, extract: Extract) -> dict[int, ColumnDeclaration]:
    """Give the engine's column that each of the file's is read as, but for those that hold codes."""
    declared, taken = columns_of(table), taken_keys(table, extract)
    names = {header_key(name): name for name in declared if header_key(name) not in taken}
    names |= {
        header_key(header): name
        for name, rule in extract.each_rule()
        if not rule.codes
        for header in rule.value_headers
    }
    keys = enumerate(map(header_key, raw.header))
    return {place: declared[names[key]] for place, key in keys if key in names}


def _missing(raw: RawRows, header: str, extract: Extract) -> str:
    name = next(name for name, rule in extract.each_rule() if header in rule.headers)
    in_use = set(map(header_key, extract.headers))
    near = nearest(header, (title for title in raw.header if header_key(title) not in in_use))
    return f"{header} (which the columns setting reads for {name}{f': is it {near}?' if near else ''})"


def _check_usd_amounts(raw: RawRows, extract: Extract) -> None:
    """Refuse a mapping that changes Amount and is silent on AmountUSD, which may be used in its place.

    The rules of Amount are not copied, since AmountUSD is often in whole dollars, with its own sign.
    """
    place = None if "amount_usd" in extract.rules else raw.find("amount_usd")
    if place is not None and not is_filled(raw.columns[place]).any():
        return
    of_amount, of_usd = extract.rules.get("amount", ()), extract.rules.get("amount_usd", (Rule(),))
    is_resized = any(abs(rule.scale) != 1 for rule in of_amount)
    is_turned = any(rule.may_turn for rule in of_amount)
    is_settled = all(rule.states_scale or (rule.may_turn and not is_resized) for rule in of_usd)
    if (is_resized or is_turned) and not is_settled:
        raise UnreadableFile(
            "has AmountUSD, which stands in for Amount, and the columns setting changes the scale or sign of "
            "Amount alone: give AmountUSD its own (scale: 1 if it is right as written), or ignore it",
            raw.header_line,
        )


def check_headers(raw: RawRows, table: str, extract: Extract) -> dict[str, int]:
    """Give the place of each header that the rules name. Refuse a file that does not fit them."""
    places = {header: place for header in extract.headers if (place := raw.find(header)) is not None}
    if missing := [_missing(raw, header, extract) for header in extract.headers if header not in places]:
        raise raw.missing_columns_error(missing)
    taken = taken_keys(table, extract)
    left = {header_key(title): title for title in raw.header if header_key(title) not in taken}
    for name in extract.rules:
        if title := left.get(header_key(name)):
            raise UnreadableFile(
                f"has the column {title}, and the columns setting fills {name} otherwise: "
                f"read {title} in a rule, or list it under ignore",
                raw.header_line,
            )
    present = {*left, *map(header_key, extract.rules)}
    if "amountusd" in present:
        present.add("amount")
        _check_usd_amounts(raw, extract)
    required = (name for name, column in columns_of(table).items() if column.required)
    # A history need not be long, and then has none of its table's columns.
    if table != "market" and (missing := [name for name in required if header_key(name) not in present]):
        raise raw.missing_columns_error(missing)
    return places
