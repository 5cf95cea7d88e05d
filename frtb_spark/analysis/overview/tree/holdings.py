"""Contributions by class, bucket and trade. The lake sums and cuts them, so no more than a page is read."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from frtb_spark.analysis.explain.ranking import describe_trades
from frtb_spark.analysis.overview.tree.branch import Branch
from frtb_spark.analysis.overview.tree.labels import charge_label
from frtb_spark.analysis.overview.tree.sources import Book, Source
from frtb_spark.analysis.stamp import Row
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import literal

MOST_UNDER_A_LINE = 10  # buckets of a class, or trades of a bucket
MOST_BUCKETS = 1000  # in a tree
MOST_TRADES = 2000  # lines of trades in a tree
_CLASS = ("holder", "component", "risk_class")
_BUCKET = (*_CLASS, "bucket")


def _key(row: Row, columns: tuple[str, ...]) -> tuple[object, ...]:
    return tuple(row[name] for name in columns)


def _place_among(siblings: tuple[str, ...], names: str) -> str:
    """Give the SQL for a row's place by size. Rounding keeps a sum's last digits from reordering equals."""
    partition = ", ".join(siblings)
    return f"row_number() OVER (PARTITION BY {partition} ORDER BY round(abs(contribution), 6) DESC, {names})"


@dataclass(frozen=True)
class _Queries:
    """The queries on a source whose books each have a holder."""

    run: PublishedRun
    source: Source
    holders: Mapping[Book, int] | None

    @property
    def _by_trade(self) -> str:
        if self.holders is None:
            held = f"(SELECT *, 0 AS holder FROM ({self.source.sql}))"
        else:
            books = ", ".join(
                f"({literal(book.desk)}, {literal(book.portfolio)}, {holder})"
                for book, holder in self.holders.items()
            )
            held = f"""({self.source.sql}) AS booked
                JOIN (VALUES {books}) AS books (book_desk, book_portfolio, holder)
                ON desk = book_desk AND portfolio = book_portfolio"""
        keys = ", ".join((*_BUCKET, "desk", "trade_id"))
        return f"SELECT {keys}, sum(contribution) AS contribution FROM {held} GROUP BY {keys}"

    def buckets(self) -> list[Row]:
        """Give the buckets that are listed, and the first of each class, which has the class's figures."""
        keys, of_class = ", ".join(_BUCKET), f"OVER (PARTITION BY {', '.join(_CLASS)})"
        sql = f"""SELECT * FROM (
            SELECT *, place <= {MOST_UNDER_A_LINE} AND row_number() OVER (
                ORDER BY place > {MOST_UNDER_A_LINE}, round(abs(contribution), 6) DESC, {keys}
            ) <= {MOST_BUCKETS} AS is_listed
            FROM (
                SELECT *, count(*) {of_class} AS buckets, sum(contribution) {of_class} AS class_contribution,
                    {_place_among(_CLASS, "bucket")} AS place
                FROM (
                    SELECT {keys}, sum(contribution) AS contribution, count(trade_id) AS trades,
                        sum(CASE WHEN trade_id IS NULL THEN contribution END) AS unnamed
                    FROM ({self._by_trade}) GROUP BY {keys})))
            WHERE is_listed OR place = 1 ORDER BY place, {keys}"""
        return list(self.run.query(sql, *self.source.tables).to_pylist())

    def trades(self) -> list[Row]:
        """Give the largest trades, with no more than a few of any one bucket."""
        sql = f"""SELECT * FROM (
                SELECT *, {_place_among(_BUCKET, "trade_id, desk")} AS place
                FROM ({self._by_trade}) WHERE trade_id IS NOT NULL)
            WHERE place <= {MOST_UNDER_A_LINE}
            ORDER BY round(abs(contribution), 6) DESC, place, {", ".join(_BUCKET)} LIMIT {MOST_TRADES}"""
        return list(self.run.query(sql, *self.source.tables).to_pylist())


def _opened(line: Branch, listed: list[Branch], kind: str, count: int, apart: list[Branch]) -> Branch:
    """Put under a line those listed of its `count` parts, one line for the others, and those `apart`."""
    if not listed and not apart:
        return replace(line, unlisted=(kind, count))
    left = (line.contribution or 0.0) - sum(part.contribution or 0.0 for part in (*listed, *apart))
    rest = [Branch(kind, contribution=left, others=count - len(listed))] if count > len(listed) else []
    return replace(line, children=[*listed, *rest, *apart])


def _bucket_branch(row: Row, trades: list[Branch]) -> Branch:
    question = {"bucket": row["bucket"]} if row["bucket"] else {}
    line = Branch("bucket", row["bucket"], row["contribution"], question=question)
    unnamed = [] if row["unnamed"] is None else [Branch("unnamed", contribution=row["unnamed"])]
    return _opened(line, trades, "trade", row["trades"], unnamed)


def _class_branch(
    rows: list[Row], trades: Mapping[tuple[object, ...], list[Branch]], is_modelled: bool
) -> Branch:
    """Give a class's line, from the rows of its largest buckets."""
    first = rows[0]
    # Under internal models, `explain` does not break every node down by class.
    narrows = first["risk_class"] and not is_modelled
    line = Branch(
        "class",
        charge_label(first["component"], first["risk_class"]),
        first["class_contribution"],
        question={"risk_class": first["risk_class"]} if narrows else {},
    )
    if first["buckets"] == 1 and not first["bucket"]:  # A charge with no buckets opens on its trades.
        only = _bucket_branch(first, trades.get(_key(first, _BUCKET), []))
        return replace(line, children=only.children, unlisted=only.unlisted)
    buckets = [_bucket_branch(row, trades.get(_key(row, _BUCKET), [])) for row in rows if row["is_listed"]]
    return _opened(line, buckets, "bucket", first["buckets"], [])


def class_branches(
    run: PublishedRun, source: Source, holders: Mapping[Book, int] | None = None
) -> dict[int, list[Branch]]:
    """Give each holder's classes, the largest first. With no `holders`, holder 0 has every book."""
    queries = _Queries(run, source, holders)
    trade_rows = queries.trades()
    descriptions = describe_trades(run, sorted({row["trade_id"] for row in trade_rows}))
    trades = defaultdict(list)
    for row in trade_rows:
        description = descriptions.get(row["trade_id"])
        trades[_key(row, _BUCKET)].append(
            Branch("trade", row["trade_id"], row["contribution"], description=description)
        )
    rows_of_class = defaultdict(list)
    for row in queries.buckets():
        rows_of_class[_key(row, _CLASS)].append(row)
    classes = defaultdict(list)
    for rows in sorted(
        rows_of_class.values(), key=lambda rows: -round(abs(rows[0]["class_contribution"]), 6)
    ):
        classes[rows[0]["holder"]].append(_class_branch(rows, trades, run.approach == "ima"))
    return dict(classes)
