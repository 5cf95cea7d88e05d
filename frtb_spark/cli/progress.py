"""A run's progress on a terminal. Rich is imported when the first stage starts, and no sooner."""

import logging
import os
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress

_BAR_WIDTH = 24
_NEVER_FULL = 0.01  # Rich stops the clock of a full bar, and the last date has yet to be published.
# The share of a date's work that is done when each stage starts, roughly. It only places the bar.
_SHARE_BEFORE = {"explode": 0.4, "standardised": 0.45, "modelled": 0.6, "publish": 0.9}


def is_terminal(stream: TextIO | None) -> bool:
    """Say whether a stream is a terminal that can style text and move its cursor."""
    is_dumb = os.environ.get("TERM", "").lower() in ("dumb", "unknown")
    # A scheduler may put a bare writer, or nothing, in the place of a standard stream.
    isatty = getattr(stream, "isatty", None)
    return not is_dumb and isatty is not None and bool(isatty())


def _live_line(stream: TextIO) -> "Progress":
    """Give a line with a stage's name, a bar, the dates done and a clock, which is wiped when it stops."""
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from frtb_spark.reports.terminal import literal_console

    # Soft wrapping leaves long lines to the terminal, so that a warning can be copied or searched whole.
    console = literal_console(stream, soft_wrap=True)
    return Progress(
        SpinnerColumn("line" if console.options.ascii_only else "dots"),
        TextColumn("{task.description}", markup=False),
        BarColumn(_BAR_WIDTH),
        TextColumn("{task.fields[dates]}", markup=False),
        TimeElapsedColumn(),
        console=console,
        refresh_per_second=4,
        transient=True,
        redirect_stdout=False,  # results must not land on standard error
    )


class ProgressHandler(logging.StreamHandler[TextIO]):
    """Shows the running stage as a live line, and every other record as a whole line above it.

    A record with the extra `stage` starts a stage, and one that also has `seconds` ends it. One with
    `dates_done` and `dates` moves the bar of the stages that follow.
    """

    def __init__(self, stream: TextIO) -> None:
        super().__init__(stream)
        self._line: Progress | None = None
        self._stage_start: logging.LogRecord | None = None
        self._dates_done, self._dates = 0, 1

    def emit(self, record: logging.LogRecord) -> None:
        """Show one record. As with any handler, a fault of the terminal does not stop the run."""
        try:
            self._show(record)
        except Exception:
            self.handleError(record)

    def close(self) -> None:
        """Give the terminal back, also after a failure or Ctrl-C."""
        try:
            self._abandon_stage()
        finally:
            super().close()

    def _show(self, record: logging.LogRecord) -> None:
        if hasattr(record, "dates"):
            self._dates_done, self._dates = vars(record)["dates_done"], record.dates
        elif hasattr(record, "seconds"):
            self._stop_line()
        elif hasattr(record, "stage") and record.levelno < logging.WARNING:
            self._abandon_stage()
            self._start_stage(record)
            return
        elif record.levelno >= logging.ERROR:
            self._abandon_stage()
        if self._line:
            self._line.console.print(self.format(record))
        else:
            super().emit(record)

    def _start_stage(self, record: logging.LogRecord) -> None:
        self._stage_start = record
        self._line = _live_line(self.stream)
        stage = vars(record)["stage"]
        # Several dates are published together, once each of them counts as done.
        share = 0 if stage == "publish" and self._dates_done else _SHARE_BEFORE.get(stage, 0)
        task = self._line.add_task(
            record.getMessage(),
            total=None if stage == "check" else self._dates + _NEVER_FULL,
            dates=f"{self._dates_done:,} of {self._dates:,} dates" if self._dates > 1 else "",
        )
        self._line.update(task, completed=self._dates_done + share)
        self._line.start()
        # Rich hides the cursor, and a run that is killed or suspended could not bring it back.
        self._line.console.show_cursor(True)

    def _stop_line(self) -> None:
        line = self._line
        self._line = self._stage_start = None
        if line:
            line.stop()

    def _abandon_stage(self) -> None:
        """Leave the line of a stage that did not finish, so that the reader sees where the run stopped."""
        unfinished = self._stage_start
        self._stop_line()
        if unfinished:
            super().emit(unfinished)
