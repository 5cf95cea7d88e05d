"""Starting and ending the embedded engine's process, which starts before PySpark is imported."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from frtb_spark.common.errors import RunError, SetupError
from frtb_spark.common.resources import CONF, read_yaml

_LOG_TAIL = 2000  # characters


def core_count() -> int:
    """Give the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class SailProcess:
    """A server that is starting or running, and its temporary folder."""

    process: "subprocess.Popen[bytes]"
    folder: Path

    def _last_words(self) -> str:
        log = self.folder / "server.log"
        return log.read_text(errors="replace")[-_LOG_TAIL:].strip() if log.exists() else ""

    def port(self) -> int:
        """Wait until the server listens, and give its port on the loopback address. Call it once."""
        assert self.process.stdout
        for line in self.process.stdout:
            if line.strip().isdigit():  # A site's start-up script may print too.
                return int(line)
        raise SetupError(f"the embedded engine did not start; try --engine spark. {self._last_words()}")

    def require_alive(self, patience: float = 0) -> None:
        """Say why the server has ended, if it has or does within `patience` seconds."""
        try:
            status = self.process.wait(patience)
        except subprocess.TimeoutExpired:
            return
        was_killed = status == -getattr(signal, "SIGKILL", 9)
        cause = "was killed, perhaps for want of memory" if was_killed else f"ended with status {status}"
        raise RunError(f"the embedded engine {cause}: try --engine spark. {self._last_words()}".strip())


def _environment(folder: Path) -> dict[str, str]:
    """Give the server's variables. Sail's own are all ours: another mode would listen on other addresses."""
    inherited = {name: x for name, x in os.environ.items() if not name.startswith(("SAIL_", "SPARK_"))}
    options = read_yaml(CONF / "spark" / "embedded.yaml") | {"execution.default_parallelism": core_count()}
    sail = {f"SAIL_{name.upper().replace('.', '__')}": str(x).lower() for name, x in options.items()}
    own = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "TMPDIR": str(folder), "RUST_LOG": "error"}
    # As on Spark, kernels run side by side, so the threads of a BLAS would only contend.
    return {"OMP_NUM_THREADS": "1"} | inherited | sail | own


@contextmanager
def sail_process() -> Iterator[SailProcess]:
    """Start a server without waiting for it. At the end, kill it and remove its folder."""
    folder = Path(tempfile.mkdtemp(prefix="frtb-embedded-")).resolve()
    try:
        with (folder / "server.log").open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "frtb_spark.engine.server", str(folder)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=_environment(folder),
                start_new_session=True,  # It outlasts a signal to the command's group, to clear up.
            )
        with process:
            try:
                yield SailProcess(process, folder)
            finally:
                process.kill()  # It holds nothing but temporary files.
                process.wait()
    finally:
        shutil.rmtree(folder, ignore_errors=True)
