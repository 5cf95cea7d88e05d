"""Compute expected shortfall, the stress period and IMCC from the legs.

spark-submit jobs/modelled.py --lake LAKE --as-of DATE
"""

import sys

from frtb_spark.cli import main

if __name__ == "__main__":
    sys.exit(main(["stage", "modelled", *sys.argv[1:]]))
