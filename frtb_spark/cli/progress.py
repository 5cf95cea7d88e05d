"""A run's progress on a terminal. Rich is imported when the first stage starts, and no sooner."""

import logging
import os
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress


def is_terminal(stream: TextIO | None) -> bool:
    """Say whether a stream is a terminal that can style text and move its cursor."""
    is_dumb = os.environ.get("TERM", "").lower() in ("dumb", "unknown")
    # A scheduler may put a bare writer, or nothing, in the place of a standard stream.
    isatty = getattr(stream, "isatty", None)
    return not is_dumb and isatty is not None and bool(isatty())


def _spinner(stream: TextIO) -> "Progress":
    """Give a line with a spinner, a stage's name and a clock, which is wiped when it stops."""
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from frtb_spark.reports.terminal import literal_console

    # Soft wrapping leaves long lines to the terminal, so that a warning can be copied or searched whole.
    console = literal_console(stream, soft_wrap=True)
    return Progress(
        SpinnerColumn("line" if console.options.ascii_only else "dots"),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        console=console,
        refresh_per_second=4,
        transient=True,
        redirect_stdout=False,  # results must not land on standard error
    )


class ProgressHandler(logging.StreamHandler[TextIO]):
    """Shows the running stage as a live line, and every other record as a whole line above it.

    A record with the extra `stage` starts a stage, and one that also has `seconds` ends it.
    """

    def __init__(self, stream: TextIO) -> None:
        super().__init__(stream)
        self._spinner: Progress | None = None
        self._stage_start: logging.LogRecord | None = None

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
        if hasattr(record, "seconds"):
            self._stop_spinner()
        elif hasattr(record, "stage") and record.levelno < logging.WARNING:
            self._abandon_stage()
            self._start_stage(record)
            return
        elif record.levelno >= logging.ERROR:
            self._abandon_stage()
        if self._spinner:
            self._spinner.console.print(self.format(record))
        else:
            super().emit(record)

    def _start_stage(self, record: logging.LogRecord) -> None:
        self._stage_start = record
        self._spinner = _spinner(self.stream)
        self._spinner.add_task(record.getMessage(), total=None)
        self._spinner.start()
        # Rich hides the cursor, and a run that is killed or suspended could not bring it back.
        self._spinner.console.show_cursor(True)

    def _stop_spinner(self) -> None:
        spinner = self._spinner
        self._spinner = self._stage_start = None
        if spinner:
            spinner.stop()

    def _abandon_stage(self) -> None:
        """Leave the line of a stage that did not finish, so that the reader sees where the run stopped."""
        unfinished = self._stage_start
        self._stop_spinner()
        if unfinished:
            super().emit(unfinished)
