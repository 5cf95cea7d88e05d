"""Why internal-models capital is what it is: its parts, then the tail dates of ES and what lost on them."""

from collections.abc import Iterator

from frtb_spark.analysis.explain import ranking
from frtb_spark.analysis.lines import Line, Question, largest, paragraphs
from frtb_spark.lake.published import PublishedRun, matching

FIGURES = {"es_stressed": "es_reduced_stressed", "es_current": "es_full_current"}


def _tail(run: PublishedRun, question: Question, component: str) -> Iterator[Line]:
    """A date's `amount` is its P&L with every factor moving. Its contribution is over all horizons."""
    where = (
        f"{question.of_node} AND "
        f"{matching(component=component, risk_class=question.risk_class, risk_factor=question.factor)}"
    )
    rows = run.query(
        f"""SELECT date, desk, risk_class, risk_factor, -sum(pnl * weight) AS contribution,
        sum(CASE WHEN coalesce(horizon, 0) = shortest THEN pnl END) AS amount
        FROM (SELECT *, min(coalesce(horizon, 0)) OVER () AS shortest FROM tail_losses WHERE {where})
        GROUP BY date, desk, risk_class, risk_factor""",
        "tail_losses",
    )
    days = rows.group_by("date").aggregate([("contribution", "sum"), ("amount", "sum")]).to_pylist()
    days = [
        {"date": day["date"], "contribution": day["contribution_sum"], "amount": day["amount_sum"]}
        for day in days
    ]
    for day in largest(days, max(question.top, 7), sum(day["contribution"] for day in days), len(days)):
        yield day | {"level": "date", "component": component}
        if "others" not in day:
            own = rows.filter([one == day["date"] for one in rows["date"].to_pylist()]).to_pylist()
            for row in largest(own, question.top, day["contribution"], len(own)):
                yield row | {"level": "tail_loss", "component": component, "date": day["date"]}


def modelled_lines(
    run: PublishedRun, question: Question, capital: float | None, by: str | None
) -> Iterator[Line]:
    formula, node = run.rulebook.models.formula, {"scope": question.scope, "node": question.node}
    if capital is not None:
        yield {"level": "capital", "contribution": capital, "rule": paragraphs(formula, "capital")[0]}
    for row in sorted(run.table("charges", **node).to_pylist(), key=lambda row: not row["binding"]):
        figure = (
            {"level": "charge", "contribution": row["amount"]}
            if row["binding"]
            else {"level": "figure", "amount": row["amount"]}
        )
        yield figure | {"component": row["component"], "rule": paragraphs(formula, row["component"])[0]}
    for row in run.table("shortfall", **node, factor_class="all").to_pylist():
        for component, column in FIGURES.items():
            period = f"{row['stress_start']} to {row['stress_end']}" if component == "es_stressed" else None
            rule = paragraphs(formula, component)[0]
            yield {
                "level": "figure",
                "component": component,
                "amount": row[column],
                "description": period,
                "rule": rule,
            }
            if run.has("tail_losses"):
                yield from ranking(run, question, by, component) if by else _tail(run, question, component)
