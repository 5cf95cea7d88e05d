"""The embedded engine's temporary Parquet files, which stand in for Spark's cache."""

import shutil
import uuid
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType

from frtb_spark.common.errors import RunError

# Of compressed Parquet. Past this, what is grouped from a frame may take more than a gigabyte of memory.
LARGE_FRAME_BYTES = 2**25


def deleted_in_use(file: Path | str) -> RunError:
    """Give the error for a temporary file that has gone."""
    return RunError(f"the temporary file {file} was deleted while it was in use: run again")


class Scratch:
    """One session's temporary folder, and the files in it that frames still read."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[Path, list[Path]] = {}  # by their subfolder
        self._frame_bytes: dict[Path, int] = {}  # of each kept frame, by its subfolder
        self._spills: list[Path] = []

    def new_subfolder(self) -> Path:
        """Make an empty folder, which goes with the session unless it is removed sooner."""
        subfolder = self.folder / uuid.uuid4().hex
        subfolder.mkdir()
        return subfolder

    def _read(self, spark: SparkSession, subfolder: Path, schema: StructType) -> DataFrame:
        self._files[subfolder] = list(subfolder.iterdir())
        # Sail takes a plain path as a pattern, and a URI as it stands.
        return spark.read.schema(schema).parquet(f"{subfolder.as_uri()}/")

    def store_frame(self, frame: DataFrame, subfolder: Path) -> DataFrame:
        """Compute a frame into an empty subfolder, and give the frame that reads it back."""
        frame.write.mode("append").parquet(subfolder.as_uri(), compression="snappy")
        self.note_kept(subfolder)
        return self._read(frame.sparkSession, subfolder, frame.schema)

    def note_kept(self, subfolder: Path) -> None:
        """Count a subfolder's files, which are all written, as one kept frame."""
        self._frame_bytes[subfolder] = sum(file.stat().st_size for file in subfolder.iterdir())

    def holds_a_large_frame(self) -> bool:
        """Say whether a large frame is kept, so that any other frame may be large too."""
        return any(size >= LARGE_FRAME_BYTES for size in list(self._frame_bytes.values()))

    def new_spill_folder(self) -> Path:
        """Make a folder that lasts until no frame is kept, which is when every run has ended."""
        self._spills.append(self.new_subfolder())
        return self._spills[-1]

    def store_table(self, spark: SparkSession, table: pa.Table, schema: StructType) -> DataFrame:
        """Give a table of the driver's as a frame whose plan does not carry the rows."""
        subfolder = self.new_subfolder()
        pyarrow.parquet.write_table(table, subfolder / "rows.parquet")
        return self._read(spark, subfolder, schema)

    def remove(self, subfolder: Path) -> None:
        """Remove a subfolder. No frame that reads it may be used again."""
        self.require_intact(subfolder)
        self._files.pop(subfolder, None)
        shutil.rmtree(subfolder, ignore_errors=True)
        self._frame_bytes.pop(subfolder, None)
        while self._spills and not self._frame_bytes:
            shutil.rmtree(self._spills.pop(), ignore_errors=True)
        # Sail would read a missing folder as no rows, and it fails on this file.
        subfolder.mkdir(exist_ok=True)
        (subfolder / "released.parquet").write_text("This frame has been released.")

    def require_intact(self, *subfolders: Path) -> None:
        """Refuse to go on if a file has gone from `subfolders`, or from any: Sail reads that as no rows."""
        for subfolder in subfolders or list(self._files):
            for file in self._files.get(subfolder, ()):
                if not file.exists():
                    raise deleted_in_use(file)
