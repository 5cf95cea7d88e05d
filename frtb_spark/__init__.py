"""FRTB market-risk capital from trades, on Spark and Delta Lake.

The names in `__all__` are the Python API. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from frtb_spark.analysis.result import Result
    from frtb_spark.api.checking import check
    from frtb_spark.api.importing import import_trades
    from frtb_spark.api.in_process import calc
    from frtb_spark.api.on_spark import run
    from frtb_spark.api.questions.compare import compare
    from frtb_spark.api.questions.diff import diff
    from frtb_spark.api.questions.explain import explain
    from frtb_spark.api.questions.nominate import nominate
    from frtb_spark.api.questions.report import report
    from frtb_spark.api.questions.whatif import whatif
    from frtb_spark.common.errors import InputError
    from frtb_spark.reports.answer import Answer

__all__ = [
    "Answer",
    "InputError",
    "Result",
    "calc",
    "check",
    "compare",
    "diff",
    "explain",
    "import_trades",
    "nominate",
    "report",
    "run",
    "whatif",
]

_MODULES = {
    "Answer": "reports.answer",
    "InputError": "common.errors",
    "Result": "analysis.result",
    "calc": "api.in_process",
    "check": "api.checking",
    "compare": "api.questions.compare",
    "diff": "api.questions.diff",
    "explain": "api.questions.explain",
    "import_trades": "api.importing",
    "nominate": "api.questions.nominate",
    "report": "api.questions.report",
    "run": "api.on_spark",
    "whatif": "api.questions.whatif",
}


def __getattr__(name: str) -> Any:
    """Import each name on first use, so that a quick command or a Spark task loads only its own part."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
