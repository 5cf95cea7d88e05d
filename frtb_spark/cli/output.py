"""Results on standard output: as CSV or JSON, as a plain table, or as a styled one on a terminal."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from frtb_spark.cli.logs import log
from frtb_spark.cli.progress import is_terminal
from frtb_spark.reports.answer import Answer, document_of
from frtb_spark.reports.export import as_json, write_csv
from frtb_spark.reports.layout import Document
from frtb_spark.reports.text.result import result_document

if TYPE_CHECKING:
    from frtb_spark.analysis.result import Result


def warn(warnings: Iterable[str]) -> None:
    """Log each warning, for standard error."""
    for warning in warnings:
        log.warning("%s", warning)


@dataclass(frozen=True)
class Output:
    """How one command prints its results."""

    format: str  # table, csv or json
    may_style: bool  # if standard output is a terminal

    def print_document(self, document: Document | str) -> None:
        """Print a document, if it has anything to say. Only the styled form imports rich."""
        if self.may_style and isinstance(document, Document) and is_terminal(sys.stdout):
            from frtb_spark.reports.terminal import print_styled

            print_styled(document, sys.stdout)
        elif text := str(document):
            print(text)

    def print_result(self, result: "Result", label: str | None = None) -> None:
        """Log a run's warnings, and print its capital."""
        warn(result.warnings)
        if self.format == "json":
            limits = {"limit_use": result.limit_use} if len(result.limit_use) else {}
            print(as_json(capital=result.capital, charges=result.charges, **limits))
        else:
            self.print_document(result_document(result, label))

    def print_answer(self, answer: Answer) -> None:
        """Log an answer's warnings, and print its table."""
        warn(answer.warnings)
        if self.format == "csv":
            write_csv(answer.table, sys.stdout.buffer)
        elif self.format == "json":
            print(as_json(rows=answer.table))
        else:
            self.print_document(document_of(answer))
