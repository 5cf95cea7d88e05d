"""The desks, risk factors or trades that contribute most to a figure."""

from collections.abc import Iterable
from dataclasses import replace

from frtb_spark.analysis.explain.lines import Line, largest_lines
from frtb_spark.analysis.question import Question, sql_list
from frtb_spark.analysis.stamp import Row
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import matching

RANKED_KEYS = {
    "desk": ("desk",),
    "factor": ("component", "risk_class", "measure", "bucket", "risk_factor", "standalone"),
    "trade": ("desk", "trade_id"),
}


def top_contributors(
    run: PublishedRun, question: Question, by: str, component: str | None = None
) -> list[Line]:
    """Give the largest contributions, up or down, by `desk`, `factor` or `trade`, then one for the rest."""
    table = f"{by}_contributions"
    keys = ", ".join(RANKED_KEYS[by])
    where = f"{question.node_condition} AND {matching(risk_class=question.risk_class, component=component)}"
    rows = run.query(
        f"""SELECT *, count(*) OVER () AS count, sum(contribution) OVER () AS total
        FROM (SELECT {keys}, sum(contribution) AS contribution FROM {table} WHERE {where} GROUP BY {keys})
        ORDER BY abs(contribution) DESC, {keys} LIMIT {question.top}""",
        table,
    )
    return ranked_lines(run, rows.to_pylist(), by, question.top, component)


def ranked_lines(
    run: PublishedRun, rows: list[Row], by: str, top: int, component: str | None = None
) -> list[Line]:
    """Give the lines of a ranking's largest rows, each of which has the `count` and `total` of them all."""
    if not rows:
        return []
    descriptions = describe_trades(run, [row["trade_id"] for row in rows]) if by == "trade" else {}
    blank = Line("risk_factor" if by == "factor" else by, component=component)
    lines = [
        replace(
            blank,
            **{key: row[key] for key in RANKED_KEYS[by]},
            contribution=row["contribution"],
            description=descriptions.get(row.get("trade_id")),
        )
        for row in rows
    ]
    return largest_lines(lines, top, blank, total=rows[0]["total"], count=rows[0]["count"])


def describe_trades(run: PublishedRun, trade_ids: Iterable[str | None]) -> dict[str | None, str]:
    """Give a few words on each of these trades that the run has, by id: its type, underlying and size."""
    trades = run.query(
        f"SELECT * FROM trades WHERE trade_id IN {sql_list(filter(None, trade_ids))}", "trades"
    )
    descriptions: dict[str | None, str] = {}
    for trade in trades.to_pylist():
        size = trade["notional"] if trade["quantity"] is None else trade["quantity"]
        name = trade["underlying"] or trade["issuer"] or trade["tranche"] or trade["currency"]
        words = (trade["type"], trade["option_type"], name, None if size is None else f"{size:+,.0f}")
        descriptions[trade["trade_id"]] = " ".join(filter(None, words))
    return descriptions
