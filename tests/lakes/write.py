"""Adds a lake of the current format, with every table: `python -m tests.lakes.write`."""

import contextlib
import tarfile
import tempfile
from pathlib import Path

from frtb_spark.engine.session import small_profile, spark_session
from frtb_spark.lake.run_log import FORMAT_VERSION
from tests.pipeline.test_internal_models import new_bank
from tests.support import frtb


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def main():
    target = Path(__file__).resolve().with_name(f"format-{FORMAT_VERSION}.tar.xz")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        new_bank(store_history_once=True).write(Path("in"))
        with spark_session(None, small_profile()):
            for command in (
                (
                    "run",
                    "--approach",
                    "ima",
                    "--as-of",
                    "2024-01-12",
                ),  # The next date's history builds on it.
                ("compare", "--approach", "sa"),
                ("run", "--approach", "ssa", "--approach", "ima"),
            ):
                status, _, error = frtb(*command, "in", "--lake", "lake")
                assert status == 0, error
        with tarfile.open(target, "x:xz") as archive:
            archive.add("lake", filter=anonymous)


if __name__ == "__main__":
    main()
