"""The embedded engine's process: Sail's Spark Connect server, and the Python that runs the kernels.

`python -m frtb_spark.engine.server FOLDER` prints its port, and serves until its standard input closes. That
happens however the command ends, even by SIGKILL, so neither the server nor FOLDER outlives it.
"""

import _imp
import gc
import importlib
import os
import sys

from pysail.spark import SparkConnectServer

_KERNEL_MODULES = ("frtb_spark.pipeline.runner", "frtb_spark.standardised.sbm.from_legs", "scipy.special")
_REMOVE_FOLDER = "import shutil, sys; shutil.rmtree(sys.argv[1], ignore_errors=True)"


def serve(folder: str) -> None:
    """Serve on a free port of the loopback address, and then remove `folder`."""
    try:
        server = SparkConnectServer(ip="127.0.0.1")
        server.start()
        assert server.listening_address
        # Two threads that import one package by different modules can deadlock, and Python then fails both.
        # So kernels' imports wait for ours.
        _imp.acquire_lock()
        print(server.listening_address[1], flush=True)
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nobody reads the pipe again.
        # The command is still busy with its own imports, so these cost it nothing.
        gc.disable()
        for name in _KERNEL_MODULES:
            importlib.import_module(name)
        gc.freeze()
        gc.enable()
        _imp.release_lock()
        sys.stdin.buffer.read()
    except Exception:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # The command reads the log, and removes the folder.
    # A new program has none of the server's threads, which might still be writing into the folder.
    os.execv(sys.executable, [sys.executable, "-I", "-c", _REMOVE_FOLDER, folder])


if __name__ == "__main__":
    serve(sys.argv[1])
