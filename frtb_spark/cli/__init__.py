"""The `frtb` command. Results go to standard output; progress, warnings and errors to standard error."""

import sys
from collections.abc import Sequence

from frtb_spark.cli.logs import log, logged
from frtb_spark.cli.parser import parser
from frtb_spark.common.errors import InputError, RunError, SetupError

_WITHOUT_SPARK = ("calc", "explain", "diff", "whatif", "report", "export", "stress-search", "demo")


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 2 bad usage or input, 1 anything else."""
    arguments = parser().parse_args(argv)
    with logged(arguments.log_format):
        try:
            from frtb_spark.cli import commands

            getattr(commands, arguments.handler)(arguments)
        except (InputError, RunError, SetupError, OSError) as error:
            log.error("%s", error)
            return 2 if isinstance(error, InputError) else 1
        except Exception:
            log.exception("the command failed")
            return 1
    return 0


class _WithoutPandas:
    """Arrow imports pandas wherever it can be found, which takes longer than a quick command does."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("this command does without pandas", name=name)


def console() -> None:
    """The installed command, which has its process to itself."""
    if sys.argv[1:2] and sys.argv[1] in _WITHOUT_SPARK:
        sys.meta_path.insert(0, _WithoutPandas())
    if status := main():
        sys.exit(status)  # some schedulers call this function, and ignore what it returns
