import pytest

from frtb_spark.reporting.published import Published
from tests.lakes.ageing import aged
from tests.lakes.test_formats import FORMATS, unpacked
from tests.support import frtb


@pytest.mark.parametrize("version", FORMATS)
def test_spark_reproduces_its_last_run_years_later(spark, version, tmp_path):
    run = Published(lake := aged(unpacked(version, tmp_path), 1000)).runs[-1]
    status, _, error = frtb("rerun", run["run_id"], "--lake", lake)
    assert (status, set(run["approaches"])) == (0, {"sa", "ssa", "ima"}), error
