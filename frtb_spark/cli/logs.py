"""Progress, warnings and errors on standard error: as plain lines, or as one JSON object a line."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from frtb_spark.cli.progress import ProgressHandler, is_terminal
from frtb_spark.common.secrets import without_secrets

log = logging.getLogger("frtb")
_EXTRA_FIELDS = ("run_id", "as_of", "stage", "seconds", "dates_done", "dates")


class _PlainFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))

    def formatMessage(self, record: logging.LogRecord) -> str:
        if record.levelno < logging.WARNING:
            return record.message
        return f"{record.levelname.lower()}: {record.message}"


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {
            "time": time,
            "level": record.levelname.lower(),
            "message": without_secrets(record.getMessage()),
        }
        line |= {name: getattr(record, name) for name in _EXTRA_FIELDS if hasattr(record, name)}
        if record.exc_info:
            line["traceback"] = without_secrets(self.formatException(record.exc_info))
        return json.dumps(line, default=str)


@contextmanager
def logging_to_stderr(log_format: str, *, may_style: bool) -> Iterator[None]:
    """Send the log to standard error as `text` or `json`. With `may_style`, a terminal shows a bar."""
    is_live = may_style and is_terminal(sys.stderr)
    handler = ProgressHandler(sys.stderr) if is_live else logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonFormatter() if log_format == "json" else _PlainFormatter())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False  # a library may have put its own handler on the root
    try:
        yield
    finally:
        log.removeHandler(handler)
        handler.close()
        log.propagate = True
