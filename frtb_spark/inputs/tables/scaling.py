"""The scales and signs that the `columns` setting gives a column's numbers."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, Floats, Ints, as_floats, is_filled
from frtb_spark.common.problems import Problems
from frtb_spark.files.cells import are_like
from frtb_spark.files.numbers import exact_product

_PERCENT = 0.01


class Scaling(NamedTuple):
    """What to multiply one column's numbers by, for each line of a file."""

    lines: Ints
    scales: Floats
    signs: Floats  # 1 or -1 as the row's side says, and 0 where it takes none


def scaled(problems: Problems, name: str, numbers: Column, scaling: Scaling) -> Column:
    """Give the `numbers` that were read from column `name` in the engine's units, with their signs."""
    row = np.asarray(pc.index_in(problems.rows["source_line"], pa.array(scaling.lines)), dtype=np.int64)
    scales, signs = scaling.scales[row], scaling.signs[row]
    is_percent = are_like(r".*%\)?", problems.rows[name]) & is_filled(numbers)
    is_unclear = is_percent & ~np.isin(np.abs(scales), (1, _PERCENT))
    problems.add(is_unclear, name, "has a percent sign, so it would be scaled twice: remove one of the two")
    is_signed_twice = (signs != 0) & (as_floats(numbers) < 0)
    problems.add(
        is_signed_twice,
        name,
        "is negative, and its side would give it a sign again: if the amounts have their signs, remove "
        "sign from the columns setting",
    )
    factors = np.where(is_percent, np.sign(scales), scales) * np.where(signs < 0, -1, 1)
    products = exact_product(as_floats(numbers, 0.0), factors)
    problems.add(np.isinf(products), name, "is too large for a number")
    return pa.array(products, mask=~is_filled(numbers) | is_unclear | is_signed_twice | np.isinf(products))
