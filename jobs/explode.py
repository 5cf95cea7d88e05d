"""Decompose the ingested trades into legs.

spark-submit jobs/explode.py --lake LAKE --as-of DATE
"""

import sys

from frtb_spark.cli import main

if __name__ == "__main__":
    sys.exit(main(["stage", "explode", *sys.argv[1:]]))
