"""Spark's parent of Python workers, with their imports done once instead of in every one of them."""

import gc
import importlib
import sys
import zipimport

if __name__ == "__main__":
    # Spark puts its zipped sources first. This is the driver's interpreter, which has them with bytecode.
    sys.path.sort(key=lambda entry: entry.endswith((".zip", ".jar")))
    # Every task would list each archive's files again, though none changes while Spark runs.
    zipimport.zipimporter.invalidate_caches = lambda _: None  # type: ignore[method-assign, assignment]
    ours = ("frtb_spark.pipeline.runner", "frtb_spark.standardised.sbm.from_legs")
    for name in ("pandas", "scipy.special", "scipy.sparse", *ours):
        importlib.import_module(name)
    daemon = importlib.import_module("pyspark.daemon")
    gc.freeze()  # a worker collects after every task, and need not walk these
    daemon.manager()
