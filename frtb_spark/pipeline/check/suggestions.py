"""Sampling the inputs whose headers are not all known, to suggest the `columns` setting."""

from collections.abc import Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_flags, build_table, is_filled
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import PROBLEMS
from frtb_spark.engine.versions import to_arrow
from frtb_spark.files.cells import as_names, header_key
from frtb_spark.files.headings import Titles
from frtb_spark.files.raw import RawRows
from frtb_spark.files.text_format import Reading
from frtb_spark.inputs.extracts.headers import expected_titles
from frtb_spark.inputs.extracts.setting import table_of
from frtb_spark.inputs.extracts.suggesting import Sample
from frtb_spark.inputs.extracts.synonyms import header_synonyms
from frtb_spark.inputs.tables.declared import unknown_columns_reason
from frtb_spark.inputs.tables.run_dates import extract_of, run_date_column
from frtb_spark.instruments.types import TYPES
from frtb_spark.pipeline.ingest.checked import Checked
from frtb_spark.pipeline.ingest.reading import SourceReader, read_sources, run_date_of
from frtb_spark.pipeline.ingest.stage import Ingest

_MOST_CELLS = 100  # distinct ones, of each column
_SAMPLES = pa.schema(
    [
        ("source_line", pa.int64()),
        ("place", pa.int64()),
        ("title", pa.string()),
        ("cells", pa.list_(pa.string())),
    ]
)


def _sampled(_: str, raw: RawRows) -> tuple[pa.Table, pa.Table]:
    cells = [as_names(pc.unique(column).drop_null()[:_MOST_CELLS]).to_pylist() for column in raw.columns]
    titles = pa.table({"title": pa.array(raw.header, pa.string())})
    return build_table(_SAMPLES, titles, place=list(range(len(cells))), cells=cells), PROBLEMS.empty_table()


def _sample(ingest: Ingest, name: str) -> Sample:
    """Read an input again, as the ingest does, for its headers and some cells."""
    table, settings = table_of(name), ingest.settings
    extract = extract_of(table, settings)
    usual = Titles(tuple(word for words in header_synonyms(table).values() for word in words), ())
    reading = Reading(settings.text, expected_titles(table, extract) + usual, is_history=name == "market")
    reader = SourceReader(_SAMPLES, lambda _: reading, _sampled, lambda _: run_date_of(table, settings))
    rows = Checked.of_frame(read_sources(ingest.admission.spark, [ingest.sources[name]], reader, {})).rows
    cells: dict[str, set[str]] = {}
    for row in to_arrow(rows).sort_by("place").to_pylist():
        cells.setdefault(row["title"], set()).update(row["cells"])
    passed_over = ("", header_key(run_date_column(table, settings) or ""))
    kept = {
        title: sorted(texts)[:_MOST_CELLS]
        for title, texts in cells.items()
        if header_key(title) not in passed_over
    }
    return Sample(table, kept, extract, list(TYPES))


def _inputs_in_doubt(ingest: Ingest, problems: pa.Table) -> Iterator[str]:
    """Name the inputs that may have an unknown header. One refused file hides the headers of later ones."""
    of_files = problems.filter(~is_filled(problems["source_line"]))
    is_any_refused = not as_flags(of_files["warning"]).all()
    reasons = of_files["reason"].to_pylist()
    for name in ingest.sources:
        opening = unknown_columns_reason(table_of(name), [])
        if is_any_refused or any(reason.startswith(opening) for reason in reasons):
            yield name


def suggested_columns(ingest: Ingest, problems: pa.Table) -> str | None:
    """Give the `columns` setting that the inputs seem to need, as YAML, after an ingest with `problems`."""
    lines = []
    for name in _inputs_in_doubt(ingest, problems):
        with suppress(InputError):  # The ingest names an input that cannot be read, once it comes to it.
            lines += _sample(ingest, name).suggestion()
    has_rules = any(not line.lstrip().startswith("#") for line in lines)
    opening = "columns:" if has_rules else "# columns:"
    return "\n".join([opening, *(f"  {line}" for line in lines)]) if lines else None
