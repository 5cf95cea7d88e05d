"""The default simulation in this process, on the run's own random streams."""

from collections.abc import Sequence
from datetime import date

import pyarrow as pa

from frtb_spark.analysis.models.book import Book
from frtb_spark.common.errors import InputError
from frtb_spark.modelled.default_risk.portfolios import (
    lacking_for_default_model,
    needs_estimated_loadings,
    portfolio_paths,
)
from frtb_spark.modelled.default_risk.simulation import Paths, Quantile
from frtb_spark.modelled.nodes import FIRM_NODE

NO_DEFAULT_RISK = Quantile(0.0, 0.0, 0.0)


def paths_of(exposures: pa.Table, book: Book, stress_start: date) -> Paths:
    """Give the paths of some `DESK_EXPOSURES` together, and refuse them if the model lacks an input."""
    context = book.context
    if lacking := lacking_for_default_model(exposures, context):
        raise InputError(f"the book has default risk, and its model needs {lacking}")
    loadings = book.scenarios.loadings(stress_start) if needs_estimated_loadings(exposures, context) else {}
    return portfolio_paths(exposures, [], loadings, context)[FIRM_NODE]


def default_risk_of(book: Book, desks: Sequence[str], stress_start: date) -> Quantile:
    """Simulate those desks' defaults together. Estimated loadings reach back to the stress period."""
    if not len(exposures := book.exposures(desks)):
        return NO_DEFAULT_RISK
    paths = paths_of(exposures, book, stress_start)
    return paths.quantile(paths.worst(range(paths.blocks)))
