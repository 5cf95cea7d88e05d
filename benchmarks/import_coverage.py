"""Print how many trades of the ORE and FpML examples import: python -m benchmarks.import_coverage.

Each file is imported as of its own date. A trade counts only if the engine gives it a finite value.
"""

import csv
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from frtb_spark import import_trades
from frtb_spark.importers.outcome import RECORD, REFUSED, Outcome
from frtb_spark.reports.layout import Document
from frtb_spark.reports.text.importing import coverage_section

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
_USUAL_ORE_DATE = "2016-02-05"  # for the files that have none: it is that of most examples
_ORE_CONVENTIONS = ("reference/conventions.xml", "reference/indices.csv")
Record = dict[str, str]  # a row of `imported.csv`


class Case(NamedTuple):
    """One file of examples, and how it is imported."""

    source: str
    file: Path
    as_of: date
    references: tuple[Path, ...] = ()

    def import_into(self, folder: Path, *more_files: Path) -> list[Record]:
        """Import the file, with any others of the same date, and give the rows of `imported.csv`."""
        party = "first" if self.source == "fpml" else None
        import_trades(
            self.file,
            *more_files,
            source=self.source,
            as_of=self.as_of,
            output=folder,
            reference=self.references,
            party=party,
        )
        return _rows(folder / RECORD)


def _rows(path: Path) -> list[Record]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def cases(source: str, folder: Path = CASES) -> Iterator[Case]:
    """Give the files of one format, as its trades.csv lists them."""
    folder /= source
    by_file = defaultdict(list)
    for row in _rows(folder / "trades.csv"):
        by_file[row["file"]].append(row)
    for name, rows in by_file.items():
        if source == "fpml":
            yield Case(source, folder / name, date.fromisoformat(rows[0]["trade_date"][:10]))
            continue
        own = (row["reference_data"] for row in rows if row["reference_data"])
        references = tuple(folder / each for each in dict.fromkeys([*own, *_ORE_CONVENTIONS]))
        yield Case(source, folder / name, date.fromisoformat(rows[0]["as_of"] or _USUAL_ORE_DATE), references)


def _records(case: Case) -> list[Record]:
    with TemporaryDirectory() as place:
        return case.import_into(Path(place))


def parts(source: str, records: list[Record]) -> dict[str, list[Record]]:
    """Give, by title, all the records and the part of them that has a target of its own."""
    if source == "ore":
        outside = [row for row in records if Path(row["file"]).parent.name != "bulk"]
        return {"ORE": records, "ORE outside bulk/": outside}
    return {
        "FpML": records,
        "FpML rates/": [row for row in records if Path(row["file"]).parent.name == "rates"],
    }


def _print_coverage(title: str, records: list[Record]) -> None:
    outcome = Outcome()
    for record in records:
        outcome.count(dict(record), [])
    if records:
        print(Document([coverage_section(title, outcome)]), end="\n\n")


def main() -> None:
    """Print the coverage by product, and if asked the reason for each refusal."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--from", dest="source", choices=("ore", "fpml"), help="both by default")
    parser.add_argument("--cases", type=Path, default=CASES, help="the folder that holds ore/ and fpml/")
    parser.add_argument("--files", default="", metavar="TEXT", help="only the files with this in their path")
    parser.add_argument("--reasons", action="store_true", help="list each refused trade, by product")
    arguments = parser.parse_args()
    if not arguments.cases.is_dir():
        parser.error(f"{arguments.cases} is absent: the examples are no part of this project")
    for source in [arguments.source] if arguments.source else ["ore", "fpml"]:
        chosen = (case for case in cases(source, arguments.cases) if arguments.files in str(case.file))
        records = [record for case in chosen for record in _records(case)]
        for title, part in parts(source, records).items():
            _print_coverage(title, part)
        for row in sorted(records, key=lambda row: row["product"]) if arguments.reasons else ():
            if row["status"] == REFUSED:
                print(f"{row['product']}  {Path(row['file']).name}  {row['source_id']}  {row['reason']}")


if __name__ == "__main__":
    main()
