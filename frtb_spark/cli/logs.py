"""Progress, warnings and errors on standard error: as plain lines, or as one JSON object a line."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

log = logging.getLogger("frtb")
_FIELDS = ("run_id", "as_of", "stage", "seconds")


class _Plain(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return (
            record.message
            if record.levelno < logging.WARNING
            else f"{record.levelname.lower()}: {record.message}"
        )


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
        line |= {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        return json.dumps(
            line | ({"traceback": self.formatException(record.exc_info)} if record.exc_info else {}),
            default=str,
        )


@contextmanager
def logged(log_format: str) -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Json() if log_format == "json" else _Plain())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False  # a library may have put its own handler on the root
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.propagate = True
