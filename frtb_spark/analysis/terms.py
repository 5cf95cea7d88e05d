"""Telling whether a trade's terms differ between two runs."""

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Ints, as_flags, is_filled
from frtb_spark.common.declarations import declaration
from frtb_spark.instruments.children import summed_hashes, terms_of

# These columns of `trades` are no terms. Fixings record what has been fixed so far, and so come with time.
FIXINGS = ("index_ratio", "average_so_far", "realised_volatility", "fx_fixing", "barrier_hit")
QUOTES = (
    "price", "option_price", "recovery", "leverage", "correlation", "attachment_correlation",
    "mean_reversion", "banking_book_capital",
)  # fmt: skip
TERMS = tuple(name for name in declaration("trades").columns if name not in (*FIXINGS, *QUOTES))


def differs(before: Column, after: Column) -> Bools:
    """Say which cells differ. A blank differs from any value, and not from another blank."""
    return as_flags(pc.not_equal(before, after)) | (is_filled(before) ^ is_filled(after))


def child_checksums(name: str, owner: Ints, rows: pa.Table, trades: int) -> Ints:
    """Give each trade a checksum of its `rows` of a child table. `owner` has each row's trade, or -1."""
    return summed_hashes(owner[owner >= 0], terms_of(name, rows).filter(owner >= 0), trades)
