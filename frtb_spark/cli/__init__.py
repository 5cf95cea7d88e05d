"""The `frtb` command. Results go to standard output; progress, warnings and errors to standard error."""

import gc
import os
import select
import signal
import sys
from collections.abc import Sequence
from io import TextIOWrapper

from frtb_spark.cli.logs import log, logging_to_stderr
from frtb_spark.cli.parser import build_parser
from frtb_spark.common.errors import InputError, RunError, SetupError

_WITHOUT_SPARK = (
    "calc", "import", "explain", "diff", "whatif", "nominate", "report", "export", "stress-search", "demo",
)  # fmt: skip
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_STANDARD_OUTPUT = 1


def _has_no_reader() -> bool:
    """Say whether standard output is a pipe whose other end has closed, as `| head` leaves it."""
    if sys.platform == "win32":
        return False
    watcher = select.poll()
    watcher.register(_STANDARD_OUTPUT, select.POLLERR)
    return bool(watcher.poll(0))


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status: 0 done, 2 bad usage or input, 1 anything else."""
    arguments = build_parser().parse_args(argv)
    # A flag that asks for data, on either stream, keeps both plain.
    may_style = arguments.format == "table" and arguments.log_format == "text"
    with logging_to_stderr(arguments.log_format, may_style=may_style):
        try:
            from frtb_spark.cli import commands
            from frtb_spark.cli.output import Output
            from frtb_spark.engine.hadoop import reaching_stores

            with reaching_stores(None):
                getattr(commands, arguments.handler)(arguments, Output(arguments.format, may_style))
            sys.stdout.flush()
        except (InputError, RunError, SetupError, OSError) as error:
            if isinstance(error, BrokenPipeError) and _has_no_reader():
                # Python would otherwise try again at exit, and complain.
                os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_OUTPUT)
            else:
                log.error("%s", error)
            return 2 if isinstance(error, InputError) else 1
        except Exception:
            log.exception("the command failed")
            return 1
        except KeyboardInterrupt:
            log.error("interrupted")
            raise
    return int(arguments.status)


class _WithoutPandas:
    """Hides pandas: Arrow imports it wherever it can be found, which takes longer than a quick command."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("this command does without pandas", name=name)


def _end_on_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """End at once if Ctrl-C fell in a finaliser, where Python drops it.

    It may have left the lock on imports held, so an orderly end could wait for ever. A run may be killed at
    any point without harm to the lake.
    """
    if lost.exc_type is KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    sys.__unraisablehook__(lost)


def console() -> None:
    """Run the installed command, which has its process to itself."""
    names_a_catalog = any("catalog:" in word for word in sys.argv)
    if sys.argv[1:2] and sys.argv[1] in _WITHOUT_SPARK and not names_a_catalog:
        sys.meta_path.insert(0, _WithoutPandas())
    if sys.argv[1:2] == ["calc"]:
        # Its matrices are a few columns wide, so further threads would only spin while they wait for work.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, TextIOWrapper):
        # A name that the terminal's encoding lacks is spelt out, and does not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make a million objects that last, which the usual threshold would search again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.unraisablehook = _end_on_lost_interrupt
    try:
        status = main()
    except KeyboardInterrupt:
        sys.excepthook = lambda *_: None  # Python then ends by the signal, with no traceback.
        raise
    gc.freeze()  # Nor need they be searched at exit.
    if status:
        sys.exit(status)  # some schedulers call this function, and ignore what it returns
