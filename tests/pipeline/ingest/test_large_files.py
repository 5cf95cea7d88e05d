"""A text file in pieces must give what it gives whole. The pieces here are of a few thousand bytes."""

import gzip

import pytest

from frtb_spark import InputError
from frtb_spark.files import limits
from frtb_spark.files.large.reading import all_of_text, text_pieces
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.files.text_format import Reading, TextFormat
from tests.support import Bank, select, total

ROWS = 600
HEADER = "trade_id,desk,type,currency,underlying,quantity"
READING = Reading(TextFormat(), frozenset({"tradeid", "quantity"}))


@pytest.fixture(autouse=True)
def _small_pieces(monkeypatch):
    monkeypatch.setattr(limits, "PIECE_BYTES", 2_000)


def rows_with_awkward_names():
    """Each name holds line breaks, quotes and commas. Row n starts on line 3n + 2."""
    return [f'"T{n}\nX,""equity"",1\né",Desk,equity,USD,A,{n + 1}' for n in range(ROWS)]


def names_by_line(parts):
    own = (raw.keeping(raw.are_own(raw.lines)) for raw in parts)
    return [pair for raw in own for pair in zip(raw.lines.tolist(), raw.columns[0].to_pylist(), strict=True)]


EXPECTED = [(3 * n + 2, f'T{n}\nX,"equity",1\né') for n in range(ROWS)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize(("row_end", "last"), [("\n", "\n"), ("\r\n", "\r\n"), ("\n", "")])
def test_pieces_have_every_row_once_on_its_true_line(tmp_path, encoding, row_end, last):
    file = tmp_path / "trades.csv"
    file.write_bytes((row_end.join([HEADER, *rows_with_awkward_names()]) + last).encode(encoding))
    pieces = text_pieces(file, "trades.csv", READING, lambda calls: [call() for call in calls])
    assert len(pieces) > 10
    assert names_by_line(piece.read() for piece in pieces) == EXPECTED


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_is_too_large_to_hold_is_streamed(tmp_path, monkeypatch, pack, encoding):
    monkeypatch.setattr(limits, "TEXT_BYTES", 1_000)
    file = tmp_path / "trades.csv"
    file.write_bytes(pack("\n".join([HEADER, *rows_with_awkward_names()]).encode(encoding)))
    assert names_by_line([all_of_text(file, "trades.csv", READING)]) == EXPECTED


def test_a_large_archive_that_is_cut_short_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", 1_000)
    file = tmp_path / "trades.csv.gz"
    file.write_bytes(gzip.compress("\n".join([HEADER, *rows_with_awkward_names()]).encode())[:-200])
    with pytest.raises(UnreadableFile, match="gzip"):
        all_of_text(file, "trades.csv.gz", READING)


def book(folder, lines, **settings):
    bank = Bank(settings).issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=1)
    (bank.write(folder) / "trades.csv").write_text("\n".join(lines) + "\n")
    return folder


def test_a_run_names_the_lines_of_faults_in_any_piece(compute, tmp_path):
    rows = [f"T{n},Desk,equity,USD,A,1" for n in range(ROWS)]
    rows[300], rows[450], rows[599] = "T300,Desk,equity,USD,A,many", "T450,Desk", "T0,Desk,equity,USD,A,1"
    run = compute(book(tmp_path, [HEADER, *rows], on_bad_rows="continue"))
    assert sorted(row["source_line"] for row in run.frames["rejects"].collect()) == [2, 302, 452, 601]
    assert total(run.results["sa"].summaries["capital"], "capital", scope="firm") == pytest.approx(0.38 * 596)


def test_one_late_number_settles_the_decimal_mark_of_every_piece(compute, tmp_path):
    """By itself, 1.000 could be one or a thousand."""
    rows = [f"T{n};Desk;equity;USD;A;1.000" for n in range(ROWS)] + ["LAST;Desk;equity;USD;A;1.000,5"]
    run = compute(book(tmp_path, [HEADER.replace(",", ";"), *rows]))
    (firm,) = select(run.results["sa"].summaries["capital"], scope="firm")
    assert firm["capital"] == pytest.approx(0.38 * (1_000 * ROWS + 1_000.5))


@pytest.mark.parametrize("piece_bytes", [2_000, 10**6])
@pytest.mark.parametrize("row", ['"T300,Desk,equity,USD,A,1', 'T300,"Desk,equity,USD,A,1'])
def test_a_quote_that_is_never_closed_stops_the_run(compute, tmp_path, monkeypatch, piece_bytes, row):
    """The rows below it are neither a footnote nor one bad row, whether the file is cut or not."""
    monkeypatch.setattr(limits, "PIECE_BYTES", piece_bytes)
    rows = [f"T{n},Desk,equity,USD,A,1" for n in range(ROWS)]
    rows[300] = row
    with pytest.raises(InputError, match=r"has a quote that is not closed.*line 302"):
        compute(book(tmp_path, [HEADER, *rows]))
