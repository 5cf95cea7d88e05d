"""Logging how far a command has come. A terminal draws its bar from the records' extra fields."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("frtb")


@contextmanager
def logged_stage(name: str, seconds: dict[str, float], **about: object) -> Iterator[None]:
    """Log the start and the end of a stage, and add its time to `seconds`."""
    about["stage"] = name
    log.info("%s ...", name, extra=about)
    start = time.perf_counter()
    try:
        yield
    finally:
        seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - start
    log.info("%s took %.1f s", name, seconds[name], extra=about | {"seconds": seconds[name]})


def log_dates_done(done: int, dates: int) -> None:
    """Log how many of a command's dates have been computed."""
    log.info("%d of %d date(s) done", done, dates, extra={"dates_done": done, "dates": dates})
