"""What the analysts' functions return, and its CSV and JSON forms."""

import json
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pyarrow as pa


@dataclass(frozen=True)
class Answer:
    """`table` is what `--format csv` and `--format json` print. `str()` gives the table for a terminal."""

    table: pa.Table
    warnings: tuple[str, ...]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def as_json(content: Any) -> str:
    return json.dumps(content, default=date.isoformat, allow_nan=False)
