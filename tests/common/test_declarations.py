"""The folders of schemas/."""

import os
import subprocess
import sys

from frtb_spark.common.declarations import declaration, table_names
from frtb_spark.common.resources import SCHEMAS, yaml_names
from frtb_spark.engine.bundle import write_bundle


def test_each_table_is_declared_once():
    assert sorted(file.stem for file in SCHEMAS.rglob("[a-z]*.yaml")) == table_names()


def test_the_inputs_folder_holds_the_inputs():
    assert yaml_names(SCHEMAS / "inputs") == [name for name in table_names() if declaration(name).is_input]


def test_a_bundle_declares_the_same_tables(tmp_path):
    bundle = write_bundle(tmp_path / "bundle.zip")
    script = (
        "from frtb_spark.common.declarations import SCHEMAS, declaration, table_names;"
        "assert 'bundle.zip' in str(SCHEMAS);"
        "print(*(declaration(name).name for name in table_names()))"
    )
    environment = os.environ | {"PYTHONPATH": str(bundle)}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
    )
    assert printed.split() == table_names()
