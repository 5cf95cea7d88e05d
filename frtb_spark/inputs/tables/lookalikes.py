"""Names that are probably one name typed two ways. They are never merged, since only the bank can know."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, first_rows, group_codes, map_values
from frtb_spark.conventions.currencies import why_unknown

NAME_COLUMNS = ("portfolio_id", "qualifier", "label2")


def _is_currency_or_pair(name: str) -> bool:
    match = re.fullmatch(r"([A-Z]{3})(?:/?([A-Z]{3}))?", name.upper())
    return match is not None and why_unknown(*filter(None, match.groups())) is None


def lookalike_warnings(column: str, values: Column) -> list[str]:
    names = pc.unique(values).drop_null().sort()
    plain = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(names, "NFKD")), r"[^\pL\pN]", "")
    codes = group_codes(plain)
    first = names.take(first_rows(codes)[codes])
    pairs = pa.table([first, names], ["a", "b"]).filter(pc.not_equal(first, names))
    if column == "qualifier" and len(pairs):
        # The spellings of one currency, such as GBP and GBp, do net.
        is_code = [map_values(_is_currency_or_pair, pairs[side], dtype=bool) for side in ("a", "b")]
        pairs = pairs.filter(~(is_code[0] & is_code[1]))
    if not len(pairs):
        return []
    more = f", as are {len(pairs) - 1:,} more pairs" if len(pairs) > 1 else ""
    return [
        f"{column}: {pairs['a'][0].as_py()!r} and {pairs['b'][0].as_py()!r} look alike, "
        f"but are kept apart{more}"
    ]
