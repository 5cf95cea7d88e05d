"""Spark's parent of Python workers, with their imports done once instead of in every one of them."""

import gc
import importlib

from pyspark import daemon

if __name__ == "__main__":
    for name in ("pandas", "scipy.special", "frtb_spark.pipeline.runner"):
        importlib.import_module(name)
    gc.freeze()  # a worker collects after every task, and need not walk these
    daemon.manager()
