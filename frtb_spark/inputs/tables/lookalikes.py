"""Names that are probably one name typed two ways. They are never merged, since only the bank can know."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, first_rows, group_codes, map_values
from frtb_spark.conventions.currencies import why_unknown_currency
from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.extracts.wording import column_label

NAME_COLUMNS = ("portfolio_id", "qualifier", "label2", "standalone_fund", "pool_id")


def _is_currency_or_pair(name: str) -> bool:
    match = re.fullmatch(r"([A-Z]{3})(?:/?([A-Z]{3}))?", name.upper())
    return match is not None and why_unknown_currency(*filter(None, match.groups())) is None


def lookalike_warnings(column: str, values: Column, extract: Extract | None = None) -> list[str]:
    """Give one warning if any of a column's names differ only in letter case, accents or punctuation."""
    names = pc.unique(values).cast(pa.string()).drop_null().sort()
    bare_names = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(names, "NFKD")), r"[^\pL\pN]", "")
    codes = group_codes(bare_names)
    first_spellings = names.take(first_rows(codes)[codes])
    pairs = pa.table({"first": first_spellings, "other": names}).filter(pc.not_equal(first_spellings, names))
    if column == "qualifier" and len(pairs):
        # The spellings of one currency, such as GBP and GBp, do net.
        first_is_code, other_is_code = (
            map_values(_is_currency_or_pair, spellings, dtype=bool) for spellings in pairs.columns
        )
        pairs = pairs.filter(~(first_is_code & other_is_code))
    if not len(pairs):
        return []
    first, other = pairs["first"][0].as_py(), pairs["other"][0].as_py()
    more = f", as are {len(pairs) - 1:,} more pairs" if len(pairs) > 1 else ""
    return [f"{column_label(column, extract)}: {first!r} and {other!r} look alike, but are kept apart{more}"]
