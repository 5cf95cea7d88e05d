"""Reading an extract through a `columns` setting, in this process."""

import re

import pyarrow as pa
import pytest

from frtb_spark.api.sources import raw_rows, read_rows
from frtb_spark.inputs.settings import load_settings
from tests.support import messages

KEYS = "trade_id: Id, desk: {value: D}, type: {value: deposit}, currency: {value: USD}"


@pytest.fixture
def settings_with(tmp_path):
    def load(columns, more=""):
        (tmp_path / "frtb.yaml").write_text(f"as_of: 2024-01-16\n{more}\ncolumns: {columns}")
        return load_settings(tmp_path, None)

    return load


@pytest.fixture
def read(settings_with, tmp_path):
    """It gives the sound rows of a file or a table, and the messages without the file's name."""

    def rows_and_messages(source, rules, name="trades", keys=KEYS, more=""):
        settings = settings_with(f"{{{name}: {{{', '.join(filter(None, [keys, rules]))}}}}}", more)
        if not isinstance(source, pa.Table):
            (tmp_path / "x").write_bytes(source if isinstance(source, bytes) else source.encode())
            source = tmp_path / "x"
        table = "supplied_sensitivities" if name == "sensitivities" else name
        rows, problems, _ = read_rows(raw_rows([source], settings, table), table, settings)
        return rows.to_pydict(), [re.sub(r"^.*?[,:] ", "", text) for text in messages(problems[0])]

    return rows_and_messages
