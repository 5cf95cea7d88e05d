"""Compute standardised capital from the legs and supplied sensitivities.

spark-submit jobs/standardised.py --lake LAKE --as-of DATE
"""

import sys

from frtb_spark.cli import main

if __name__ == "__main__":
    sys.exit(main(["stage", "standardised", *sys.argv[1:]]))
