"""Writing the smallest input folder that runs, for a user to make their own."""

from pathlib import Path

from frtb_spark.common.errors import InputError
from frtb_spark.common.resources import CONF


def write_starter(folder: Path) -> None:
    """Copy the files of conf/starter into a folder, which must be new or hold only hidden files."""
    if folder.is_file() or any(not path.name.startswith(".") for path in folder.glob("*")):
        raise InputError(f"{folder}: is in use already; name a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    for file in (CONF / "starter").iterdir():
        (folder / file.name).write_bytes(file.read_bytes())
