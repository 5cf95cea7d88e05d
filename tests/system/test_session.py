import pytest

from frtb_spark.engine.session import spark_session

BATCH_BYTES = "spark.sql.execution.arrow.maxBytesPerBatch"


def test_a_given_session_gets_its_batch_limit_back_after_a_failure(spark):
    own = spark.newSession()
    own.conf.set(BATCH_BYTES, "1000")
    with pytest.raises(KeyError, match="2147483647"), spark_session(own, {}) as used:
        raise KeyError(used.conf.get(BATCH_BYTES))
    assert own.conf.get(BATCH_BYTES) == "1000"
