"""Search all history for the firm's stress period, for daily runs to use.

spark-submit jobs/stress_search.py --lake LAKE --as-of DATE
"""

import sys

from frtb_spark.cli import main

if __name__ == "__main__":
    sys.exit(main(["stage", "stress-search", *sys.argv[1:]]))
