"""Running one call in a process of its own, since the embedded engine's kernels share one interpreter.

`python -m frtb_spark.engine.worker FILE` reads a pickled call, and writes its outcome to FILE. It ends at
once if its standard input closes, so it never outlives the server.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from frtb_spark.common.errors import RunError

Outcome = TypeVar("Outcome")


def call_in_worker(call: Callable[[], Outcome]) -> Outcome:
    """Give what `call` returns in a new process, or raise what it raises."""
    from pyspark import cloudpickle  # The worker does without PySpark, unless the call needs it.

    with tempfile.TemporaryDirectory() as folder:
        outcome_file = Path(folder, "outcome")
        with subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, outcome_file], stdin=subprocess.PIPE
        ) as worker:
            assert worker.stdin
            cloudpickle.dump(call, worker.stdin)  # type: ignore[no-untyped-call]
            worker.stdin.flush()
            if status := worker.wait():
                raise RunError(f"a worker of the embedded engine ended with status {status}")
        outcome: Outcome | Exception = pickle.loads(outcome_file.read_bytes())
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _end_with_the_caller() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _work() -> None:
    call = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_caller, daemon=True).start()
    try:
        outcome = call()
    except Exception as error:
        outcome = error
    Path(sys.argv[1]).write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    _work()
