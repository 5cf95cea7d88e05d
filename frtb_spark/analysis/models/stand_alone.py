"""The modelled figures of any part of a run's book on its own, in the firm's stress period."""

from collections.abc import Sequence

from frtb_spark.analysis.models.book import stored_book
from frtb_spark.analysis.models.capital import stored_statuses
from frtb_spark.analysis.models.legs import TradeIds
from frtb_spark.analysis.models.parts import PartOfBook, StandAlone
from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.eligibility import modelled_desks
from frtb_spark.standardised.results import FIRM

__all__ = ["StandAlone", "stand_alone"]


def stand_alone(
    run: PublishedRun, scope: str, node: str, desks: Sequence[str], trade_ids: TradeIds | None = None
) -> StandAlone:
    """Measure those desks of a run under `ima` together, or only those of their trades.

    `scope` and `node` label the rows.
    """
    book = stored_book(run)
    part = PartOfBook(book, modelled_desks(stored_statuses(run), book.desks), desks, trade_ids)
    return part.stand_alone(
        scope, node, build_table(schema_of("shortfall"), run.table("shortfall", scope=FIRM))
    )
