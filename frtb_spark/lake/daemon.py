"""The name by which a copy of release 0.1.0's conf/spark/local.yaml starts `engine.daemon`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("frtb_spark.engine.daemon", run_name="__main__")
