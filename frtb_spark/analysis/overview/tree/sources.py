"""Where a run keeps each trade's contribution to a figure of the firm's."""

from typing import NamedTuple

from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal, matching
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import FIRM
from frtb_spark.standardised.sbm.labels import RISK_TYPES
from frtb_spark.standardised.switching import SURCHARGE_COMPONENT

_NO_PORTFOLIO = "CAST(NULL AS STRING)"


class Book(NamedTuple):
    """Where a row is booked. Either name may be blank."""

    desk: str
    portfolio: str


class Source(NamedTuple):
    """A query, and the tables that it reads.

    Its columns are `desk`, `portfolio`, `trade_id`, `component`, `risk_class`, `bucket` and `contribution`.
    They are joined on, so only `trade_id` may be null.
    """

    sql: str
    tables: tuple[str, ...]


def _source(rows: str, tables: list[str], has_portfolios: bool) -> Source:
    """Complete rows that have an `own_portfolio` if they were supplied. A trade's is in `trades`."""
    labels = [f"coalesce({name}, '') AS {name}" for name in ("desk", "component", "risk_class", "bucket")]
    columns = f"{', '.join(labels)}, trade_id, coalesce(contribution, 0e0) AS contribution"
    if not has_portfolios:
        return Source(f"SELECT {columns}, '' AS portfolio FROM ({rows})", tuple(tables))
    sql = f"""SELECT {columns}, coalesce(own_portfolio, traded_in, '') AS portfolio
        FROM ({rows}) AS allocated LEFT JOIN (
            SELECT trade_id AS trade, desk AS traded_by, portfolio AS traded_in FROM trades
            WHERE portfolio IS NOT NULL) AS traded
        ON trade_id = trade AND desk = traded_by"""
    return Source(sql, (*tables, "trades"))


def _without_buckets(component: str) -> str:
    return f"""SELECT desk, {_NO_PORTFOLIO} AS own_portfolio, trade_id, component, risk_class, '' AS bucket,
        contribution FROM trade_contributions WHERE {matching(scope=FIRM, component=component)}"""


def standardised_source(run: PublishedRun, has_portfolios: bool) -> Source:
    """Give the contributions of the method's rows, and of any switching surcharge, to the firm's capital."""
    table = method_of(run.rulebook, str(run.approach)).table
    labelled, portfolio = table, _NO_PORTFOLIO
    if table == "sensitivities":
        kinds = ", ".join(
            f"({literal(kind)}, {literal(component)}, {literal(risk_class)})"
            for kind, (component, risk_class, _) in RISK_TYPES.items()
        )
        labelled = f"{table} JOIN (VALUES {kinds}) AS kinds (kind, component, risk_class) ON risk_type = kind"
        portfolio = "portfolio"
    rows = f"""SELECT desk, {portfolio} AS own_portfolio, trade_id, component, risk_class, bucket,
        firm_contribution AS contribution FROM {labelled}"""
    if not len(run.table("charges", scope=FIRM, component=SURCHARGE_COMPONENT)):
        return _source(rows, [table], has_portfolios)
    rows += f" UNION ALL {_without_buckets(SURCHARGE_COMPONENT)}"
    return _source(rows, [table, "trade_contributions"], has_portfolios)


def imcc_source(has_portfolios: bool) -> Source:
    """Give the contributions to the firm's IMCC of the day, which has no buckets."""
    return _source(_without_buckets("imcc"), ["trade_contributions"], has_portfolios)


def contributions_by_book(run: PublishedRun, source: Source) -> dict[Book, float]:
    """Sum a source for each desk and portfolio."""
    rows = run.query(
        f"""SELECT desk, portfolio, sum(contribution) AS contribution FROM ({source.sql})
        GROUP BY desk, portfolio""",
        *source.tables,
    )
    return {Book(row["desk"], row["portfolio"]): row["contribution"] for row in rows.to_pylist()}
