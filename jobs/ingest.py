"""Check the inputs and write their tables.

spark-submit jobs/ingest.py INPUT --lake LAKE [the flags of frtb run]
"""

import sys

from frtb_spark.cli import main

if __name__ == "__main__":
    sys.exit(main(["stage", "ingest", *sys.argv[1:]]))
