"""The settings that say how to read a text file."""

import codecs
from collections.abc import Collection
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator

from frtb_spark.common.resources import Model


def _known_encoding(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError as error:
        raise ValueError(f"'{name}' is not a text encoding") from error


class TextFormat(Model):
    """What a text file or a workbook cannot say about itself. A blank is settled by the file's content."""

    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    date_format: str | None = None


class Reading(NamedTuple):
    """How to read one input's text files: the last three arguments of `read_file`."""

    text_format: TextFormat
    expected: Collection[str] = ()
    is_history: bool = False
