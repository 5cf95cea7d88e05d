"""Internal-models capital as a tree: its parts, then the tail dates of ES and what lost on them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.explain.lines import Line, largest_lines, paragraphs
from frtb_spark.analysis.explain.ranking import top_contributors
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.arrays import is_one_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import matching
from frtb_spark.modelled.scenarios.plan import RISK_CLASSES
from frtb_spark.modelled.shortfall.tails import SHORTFALL_OF_COMPONENT
from frtb_spark.standardised.results import FIRM

if TYPE_CHECKING:
    from frtb_spark.analysis.models.stand_alone import StandAlone

_FEWEST_DATES = 7  # the whole tail of 250 scenarios at 97.5%


def _loss_lines(losses: pa.Table, day: Line, top: int) -> list[Line]:
    """Give what lost most on one tail date, by desk and risk factor."""
    blank = Line("tail_loss", component=day.component, date=day.date)
    rows = losses.filter(is_one_of(losses["date"], day.date)).to_pylist()
    lines = [replace(blank, **row) for row in rows]
    return largest_lines(lines, top, blank, total=day.contribution, count=len(lines))


def _tail_lines(run: PublishedRun, question: Question, component: str) -> Iterator[Line]:
    """Give each tail date, followed by its largest losses.

    A date's `amount` is its P&L with every factor moving. Its contribution is over all horizons.
    """
    branch = matching(component=component, risk_class=question.risk_class, risk_factor=question.factor)
    losses = run.query(
        f"""SELECT date, desk, risk_class, risk_factor, -sum(pnl * weight) AS contribution,
            sum(CASE WHEN coalesce(horizon, 0) = shortest THEN pnl END) AS amount
        FROM (
            SELECT *, min(coalesce(horizon, 0)) OVER () AS shortest FROM tail_losses
            WHERE {question.node_condition} AND {branch})
        GROUP BY date, desk, risk_class, risk_factor ORDER BY date, desk, risk_class, risk_factor""",
        "tail_losses",
    )
    sums = losses.group_by("date").aggregate([("contribution", "sum"), ("amount", "sum")]).to_pylist()
    blank = Line("date", component=component)
    days = [
        replace(blank, date=row["date"], contribution=row["contribution_sum"], amount=row["amount_sum"])
        for row in sums
    ]
    total = sum(row["contribution_sum"] for row in sums)
    for day in largest_lines(days, max(question.top, _FEWEST_DATES), blank, total=total, count=len(days)):
        yield day
        if not day.others:
            yield from _loss_lines(losses, day, question.top)


def _figure(run: PublishedRun, component: str, amount: float | None) -> Line:
    rule = paragraphs(run.rulebook, run.rulebook.models.formula, component).charge
    return Line("figure", component=component, amount=amount, rule=rule)


def _shortfall_figures(run: PublishedRun, row: Row) -> Iterator[Line]:
    """Give stressed and current ES from a row of `shortfall`."""
    for component, column in SHORTFALL_OF_COMPONENT.items():
        period = f"{row['stress_start']} to {row['stress_end']}" if component == "es_stressed" else None
        yield replace(_figure(run, component, row[column]), description=period)


def _shares(run: PublishedRun, question: Question, by: str | None, component: str) -> list[Line]:
    """Give the largest contributors to IMCC, SES or default risk: desks, unless `by` says otherwise."""
    if not run.is_allocated or (by is None and (question.scope == "desk" or question.factor)):
        return []
    return top_contributors(run, question, by or "desk", component)


def _stress_measures(run: PublishedRun, question: Question) -> Iterator[Line]:
    """Give the RSS of the largest factors under the prescribed measure, each with what it is made of."""
    if not run.has("stress_capital"):
        return
    rows = [
        row
        for row in question.node_rows(run, "stress_capital", factor_id=question.factor).to_pylist()
        if row["calibration"] and question.risk_class in (None, RISK_CLASSES[row["factor_class"]])
    ]
    for row in sorted(rows, key=lambda row: (-row["ses"], row["factor_id"]))[: question.top]:
        name, risk_class = row["factor_id"], RISK_CLASSES[row["factor_class"]]
        blank = Line("figure", component="rss", risk_class=risk_class, risk_factor=name)
        period = f"{name}, {row['horizon']} days, period from {row['window_start']}"
        rule = paragraphs(run.rulebook, run.rulebook.models.formula, "ses").charge
        yield replace(blank, description=period, amount=row["ses"], rule=rule)
        shocks = f"{-row['shock_down']:+.4g} and {row['shock_up']:+.4g}"
        yield replace(
            blank, component="shocks", description=f"{shocks}, {row['calibration']}, N {row['returns']}"
        )
        worst = f"at {row['worst_shock']:+.4g}, kappa {row['kappa']:.4f}"
        yield replace(blank, component="ss", description=worst, amount=row["worst_loss"])


def stand_alone_lines(run: PublishedRun, figures: "StandAlone") -> Iterator[Line]:
    """Give the day's figures of a portfolio or a business line, which are not broken down."""
    for row in figures.charges.to_pylist():
        yield _figure(run, row["component"], row["amount"])
    for row in figures.shortfall.filter(is_one_of(figures.shortfall["factor_class"], "all")).to_pylist():
        yield from _shortfall_figures(run, row)


def modelled_lines(
    run: PublishedRun, question: Question, capital: float | None, by: str | None
) -> Iterator[Line]:
    """Give a node's capital, if it has one, its charges, and its stressed and current ES.

    Under IMCC, SES and default risk stand their desks, and under each ES its tail dates; or with `by`, the
    largest contributors to each.
    """
    formula = run.rulebook.models.formula
    if capital is not None:
        yield Line("capital", contribution=capital, rule=paragraphs(run.rulebook, formula, "capital").charge)
    charges = question.node_rows(run, "charges").to_pylist()
    for row in sorted(charges, key=lambda row: not row["binding"]):
        if row["binding"]:
            rule = paragraphs(run.rulebook, formula, row["component"]).charge
            yield Line("charge", component=row["component"], contribution=row["amount"], rule=rule)
        else:
            yield _figure(run, row["component"], row["amount"])
            yield from _shares(run, question, by, row["component"])
    yield from () if by else _stress_measures(run, question)
    for row in run.table("model_capital").to_pylist() if question.scope == FIRM else []:
        if row["default_risk"] is not None and run.rulebook.shortfall.is_expected_shortfall:
            yield _figure(run, "default_risk", row["default_risk"])
            yield from _shares(run, question, by, "default_risk")
    for row in question.node_rows(run, "shortfall", factor_class="all").to_pylist():
        for figure in _shortfall_figures(run, row):
            yield figure
            if not run.has("tail_losses"):
                continue
            if by:
                yield from top_contributors(run, question, by, figure.component)
            else:
                yield from _tail_lines(run, question, str(figure.component))
