import os
import subprocess
import sys

import pytest

from tests.support import write_csv


@pytest.fixture
def command(tmp_path):
    row = {"PortfolioID": "株", "RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT"}
    file = write_csv(tmp_path / "s.csv", [row | {"Amount": 1000}])
    return [sys.executable, "-c", "from frtb_spark.cli import console; console()", "calc", file]


def test_a_name_outside_the_streams_encoding_is_spelt_out(command):
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, text=True)
    assert "\\u682a" in output
    assert "300.00" in output


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_reader_that_has_gone_ends_the_command_with_no_complaint(command, unbuffered):
    reading, writing = os.pipe()
    os.close(reading)
    variables = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=variables, text=True)
    os.close(writing)
    assert (done.returncode, "pipe" in done.stderr.lower()) == (1, False), done.stderr
