"""The `frtb` command. Results go to standard output; progress, warnings and errors to standard error."""

import logging
import sys
from collections.abc import Sequence

from frtb_spark.cli.parser import parser
from frtb_spark.common.errors import InputError, SetupError

log = logging.getLogger("frtb")
_WITHOUT_SPARK = ("calc", "explain", "diff", "whatif", "report", "export", "stress-search", "demo")


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 2 bad usage or input, 1 anything else."""
    arguments = parser().parse_args(argv)
    handler = logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False  # a library may have put its own handler on the root
    try:
        from frtb_spark.cli import commands

        getattr(commands, arguments.handler)(arguments)
    except InputError as error:
        log.error("error: %s", error)
        return 2
    except (SetupError, OSError) as error:
        log.error("error: %s", error)
        return 1
    except Exception:
        log.exception("error: the command failed")
        return 1
    finally:
        log.removeHandler(handler)
        log.propagate = True
    return 0


class _WithoutPandas:
    """Arrow imports pandas wherever it can be found, which takes longer than a quick command does."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("this command does without pandas", name=name)


def console() -> int:
    """The installed command, which has its process to itself."""
    if sys.argv[1:2] and sys.argv[1] in _WITHOUT_SPARK:
        sys.meta_path.insert(0, _WithoutPandas())
    return main()
