import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.arrays import first_rows, group_codes, rows_at


@pytest.mark.parametrize("seed", range(40))
def test_groups_are_numbered_as_a_dict_would(seed):
    rng = np.random.default_rng(seed)
    rows, spread = rng.choice([0, 1, 7, 3000]), rng.choice([1, 3, 5000])

    def drawn():
        return rng.integers(spread, size=rows)

    texts = pa.array(drawn().astype(str), pa.string(), mask=rng.random(rows) < 0.2)
    kinds = [texts, pa.chunked_array([texts[:2], texts[2:]]), pa.nulls(rows, pa.string())]
    kinds += [drawn(), drawn() - 1, drawn() / 2, drawn(), drawn(), drawn()]
    columns = [kinds[at] for at in rng.permutation(len(kinds))[: rng.choice([1, 2, 9])]]
    keys = list(zip(*(pa.chunked_array(pa.array(column)).to_pylist() for column in columns), strict=True))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    codes = group_codes(*columns)
    assert codes.tolist() == [numbers[key] for key in keys]
    assert [keys[row] for row in first_rows(codes)] == list(numbers)


@pytest.mark.parametrize("rows", [0, 3, 60_000, 200_000, 70_000])
def test_taking_rows_gives_what_arrow_does_with_blank_columns_too(rows):
    table = pa.table(
        {"name": ["a", None], "blank": pa.nulls(2, pa.string()), "none": pa.nulls(2, pa.float64())}
    )
    places = np.arange(rows) % 2
    assert rows_at(table, places).equals(table.take(places))
