"""SQL on a lake in a catalog, through a session. Only a query's answer comes to the driver."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
from pyspark.errors import AnalysisException

from frtb_spark.engine.session import options_set
from frtb_spark.engine.versions import to_arrow
from frtb_spark.lake.earlier_runs import is_expired
from frtb_spark.lake.on_spark import SparkLake, read_delta, sql_name
from frtb_spark.lake.querying import Unreadable, Versions, table_view
from frtb_spark.lake.run_log import Row

_QUOTED = re.compile(r"""'(?P<text>(?:[^']|'')*)'|"(?P<name>\w+)"|`(?:[^`]|``)*`""")
_SPECIAL_IN_A_TEXT = re.compile(r"['\\$]")  # Spark would expand ${name} even inside quotes.


def _in_sparks_quotes(quoted: re.Match[str]) -> str:
    if quoted["text"] is None:
        return f"`{quoted['name']}`" if quoted["name"] else quoted[0]
    text = quoted["text"].replace("''", "'")
    return "'" + _SPECIAL_IN_A_TEXT.sub(lambda special: f"\\u{ord(special[0]):04x}", text) + "'"


@dataclass(frozen=True)
class SessionTables:
    """`SqlTables`, whose docstrings say what each method gives."""

    lake: SparkLake

    @property
    def root(self) -> str:
        """The lake's schema."""
        return self.lake.root

    def _view(self, name: str, version: int | None) -> str:
        place = self.lake.place(name)
        try:
            columns = read_delta(self.lake.spark, place, version).columns
        except AnalysisException as error:
            raise Unreadable(str(error)) from error
        as_of = "" if version is None else f" VERSION AS OF {version}"
        return table_view(name, sql_name(place) + as_of, columns)

    def query(self, sql: str, versions: Versions, views: Sequence[str] = ()) -> pa.Table:
        """Give the rows of `sql`."""
        tables = [self._view(name, version) for name, version in versions.items()]
        statement = _QUOTED.sub(_in_sparks_quotes, f"WITH {', '.join([*tables, *views])} {sql}")
        try:
            with options_set(self.lake.spark, {"spark.sql.parser.escapedStringLiterals": "false"}):
                return to_arrow(self.lake.spark.sql(statement))
        except Exception as error:
            if is_expired(error):
                raise Unreadable(str(error)) from error
            raise

    def history(self, name: str) -> list[Row]:
        """Give a table's commits."""
        return self.lake.history(name)
