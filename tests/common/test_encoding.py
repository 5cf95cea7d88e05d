"""An encoded column must answer as the plain one does."""

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.arrays import (
    choose_text,
    distinct_rows,
    expand_rows,
    group_codes,
    is_filled,
    is_one_of,
    rows_at,
)
from frtb_spark.common.arrays.encoding import choose_encoded, decoded, encoded, encoded_at, with_encoded


def texts(rng, rows):
    spread, blank_share = rng.choice([1, 3, 5000]), rng.choice([0, 0.3, 1])
    names = np.array(["", "é", *map(str, range(spread))])
    return pa.array(rng.choice(names, rows), pa.string(), mask=rng.random(rows) < blank_share)


def both_ways(rng, rows):
    """Give a plain column, and the same in chunks with dictionaries of their own and values to spare."""
    spare, plain = texts(rng, 5), texts(rng, rows)
    cut = rng.integers(rows + 1)
    tail = encoded(pa.concat_arrays([spare, plain[cut:]]))[len(spare) :]
    return plain, pa.chunked_array([encoded(plain[:cut]), tail])


@pytest.mark.parametrize("seed", range(60))
def test_encoded_columns_group_match_and_choose_as_plain_ones(seed):
    rng = np.random.default_rng(seed)
    rows = rng.choice([0, 1, 7, 255, 256, 3000])
    plain, coded = zip(*(both_ways(rng, rows) for _ in range(4)), strict=True)
    for count in (1, 2, 4):
        cells = list(zip(*(column.to_pylist() for column in plain[:count]), strict=True))
        keys, codes = distinct_rows(*coded[:count])
        assert keys == list(dict.fromkeys(cells))
        assert [keys[code] for code in codes] == cells
    for wanted in ([], ["0"], [None], ["", "é", None], ["absent"]):
        assert is_one_of(coded[0], *wanted).tolist() == is_one_of(plain[0], *wanted).tolist()
    assert is_filled(coded[0]).tolist() == is_filled(plain[0]).tolist()
    mask = rng.random(rows) < 0.5
    for other_plain, other_coded in ((plain[1], coded[1]), (None, None)):
        chosen = choose_encoded(mask, coded[0], other_coded)
        assert chosen.to_pylist() == choose_text(mask, plain[0], other_plain).to_pylist()
    places = rng.permutation(rows)
    assert encoded_at(plain[0], places).to_pylist() == plain[0].take(places).to_pylist()
    table = pa.table(plain, names=list("abcd"))
    assert decoded(with_encoded(table, "abc")).equals(table)


@pytest.mark.parametrize("sizes", [[], [1, 1, 1], [1, 0, 2]])
def test_rows_are_expanded_as_a_loop_would(sizes):
    rng = np.random.default_rng(0)
    codes = rng.integers(3, size=20 * len(sizes))
    for kept in (True, False, rng.random(len(codes)) < 0.5):
        expected = [
            (row, sum(sizes[:code]) + item)
            for row, code in enumerate(codes)
            for item in range(sizes[code] * np.broadcast_to(kept, len(codes))[row])
        ]
        assert list(zip(*expand_rows(np.array(sizes, np.int64), codes, kept), strict=True)) == expected


def test_a_long_column_is_one_group_only_if_every_text_is_the_same():
    same = ["ab"] * 5000
    assert not group_codes(pa.chunked_array([same, same])).any()
    for odd in ("ac", "a", "", None):
        for place in (0, 2500, 5000):
            codes = group_codes(pa.array([*same[:place], odd, *same[place:]]))
            assert np.flatnonzero(codes != codes[1]).tolist() == [place]
    assert group_codes(pa.array([*same, "a", "bab"])).max() == 2


def test_a_slice_of_text_is_chosen_whole_beside_blanks():
    texts = pa.array(["ab", "cde", "listed", "listed", "x"]).slice(2)
    assert choose_text(np.array([False, True, True]), texts, None).to_pylist() == [None, "listed", "x"]


def test_rows_are_taken_alike_from_columns_that_repeat_one_label_or_nearly():
    rng, same = np.random.default_rng(3), ["ab"] * 4999
    table = pa.table({"same": [*same, "ab"], "odd": [*same, "c"], "flag": [True] * 5000, "x": range(5000)})
    for count in (10, 4000, 6000):
        places = np.append(4999, rng.integers(5000, size=count))
        assert rows_at(table, places) == table.take(places)
