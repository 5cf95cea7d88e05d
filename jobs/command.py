"""Run any command of frtb on the session of spark-submit.

spark-submit jobs/command.py run INPUT --lake LAKE [the flags of frtb run]
"""

import sys

from frtb_spark.cli import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
