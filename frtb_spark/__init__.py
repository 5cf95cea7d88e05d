"""FRTB market-risk capital from trades, on Spark and Delta Lake.

The names in `__all__` are the Python API. Every submodule is internal and may change.
"""

from frtb_spark.api.analysis import compare
from frtb_spark.api.in_process import calc
from frtb_spark.api.on_spark import run
from frtb_spark.common.errors import InputError
from frtb_spark.reporting.answer import Answer
from frtb_spark.reporting.result import Result

__all__ = ["Answer", "InputError", "Result", "calc", "compare", "run"]
