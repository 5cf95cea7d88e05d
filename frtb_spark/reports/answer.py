"""What the analysts' functions return."""

from dataclasses import dataclass, field

import pyarrow as pa

from frtb_spark.reports.layout import Document


@dataclass(frozen=True)
class Answer:
    """A table with its warnings. `--format csv` and `--format json` print `table`; `str()` lays it out."""

    table: pa.Table
    warnings: tuple[str, ...]
    _text: str | Document = field(repr=False)

    def __str__(self) -> str:
        return str(self._text)


def document_of(answer: Answer) -> str | Document:
    """Give what `str(answer)` prints, with its rows and columns still apart."""
    return answer._text
