"""A PySpark session on the embedded engine, which is Sail: a Spark Connect server with no JVM."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from pyspark.sql.connect.client import DefaultChannelBuilder
from pyspark.sql.connect.session import SparkSession as ConnectSession

from frtb_spark.engine.sail_process import SailProcess, core_count
from frtb_spark.engine.scratch import Scratch

_CONNECT_MODE = "SPARK_CONNECT_MODE_ENABLED"  # PySpark's functions make Connect's columns while it is set.
_DYING_SECONDS = 1  # A killed server drops its connections a moment before it has an exit status.


class _ConnectMode:
    """Keeps `_CONNECT_MODE` set while any thread has a session, and then gives the caller's value back."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sessions = 0
        self._was_set = False

    def __enter__(self) -> None:
        with self._lock:
            if not self._sessions:
                self._was_set = _CONNECT_MODE in os.environ
            self._sessions += 1
            os.environ.setdefault(_CONNECT_MODE, "1")

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._sessions -= 1
            if not self._sessions and not self._was_set:
                os.environ.pop(_CONNECT_MODE, None)


_connect_mode = _ConnectMode()


class _LoopbackChannel(DefaultChannelBuilder):
    """A plain channel to this machine, whatever proxy or Spark Connect token the environment names."""

    def __init__(self, port: int) -> None:
        super().__init__(f"sc://127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)])

    @property
    def token(self) -> None:
        return None


class EmbeddedSession(ConnectSession):
    """A session with its own server and temporary files."""

    def __init__(self, server: SailProcess) -> None:
        super().__init__(_LoopbackChannel(server.port()))
        self.scratch = Scratch(server.folder)
        # Nothing restarts the server, so trying again would only turn its death into ten minutes' wait.
        self.client.disable_reattachable_execute()
        self.client.set_retry_policies([])
        self.release_session_on_close = False
        self.conf.set("spark.sql.session.timeZone", "UTC")
        self.conf.set("spark.sql.shuffle.partitions", core_count())


@contextmanager
def embedded_session(server: SailProcess) -> Iterator[SparkSession]:
    """Give a session on the server. It is this thread's active one meanwhile, as Great Expectations needs."""
    active = ConnectSession._active_session
    callers_session = getattr(active, "session", None)
    with _connect_mode:
        session = active.session = EmbeddedSession(server)
        try:
            yield cast(SparkSession, session)
        except (PySparkException, RuntimeError):
            server.require_alive(_DYING_SECONDS)
            raise
        finally:
            session.client.close()
            active.session = callers_session
