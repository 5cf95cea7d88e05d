import os
import subprocess
import sys

from tests.support import write_csv


def test_a_name_outside_the_streams_encoding_is_spelt_out(tmp_path):
    row = {"PortfolioID": "株", "RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT"}
    file = write_csv(tmp_path / "s.csv", [row | {"Amount": 1000}])
    command = [sys.executable, "-c", "from frtb_spark.cli import console; console()", "calc", file]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, text=True)
    assert "\\u682a" in output
    assert "300.00" in output
