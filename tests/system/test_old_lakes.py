import pytest

from frtb_spark.reporting.published import Published
from tests.lakes.test_formats import FORMATS, unpacked
from tests.support import frtb


@pytest.mark.parametrize("version", FORMATS)
def test_spark_reproduces_its_last_run(spark, version, tmp_path):
    run = Published(lake := unpacked(version, tmp_path)).runs[-1]
    status, _, error = frtb("rerun", run["run_id"], "--lake", lake)
    assert (status, set(run["approaches"])) == (0, {"sa", "ssa", "ima"}), error
