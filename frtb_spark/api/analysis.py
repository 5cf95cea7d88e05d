"""Questions to a lake, answered with no JVM. Each function imports the rest of what it needs."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa

from frtb_spark.analysis.answer import Answer
from frtb_spark.analysis.compare import comparison
from frtb_spark.analysis.lines import Question, explanation, node_asked
from frtb_spark.api.sources import Given, Place
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import Published, PublishedRun

Day = date | str | None


def _date(day: Day) -> date | None:
    try:
        return None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"'{day}' is not a date in the form YYYY-MM-DD") from None


def compare(lake: Place, *, as_of: Day = None) -> Answer:
    """Capital by node and class, under every rulebook and approach that the lake has for one date."""
    published = Published(lake)
    day = published.latest(_date(as_of), None).row["as_of"]
    pairs = {
        (run["rulebook"], approach) for run in published.matching(day, None) for approach in run["approaches"]
    }
    runs = [published.latest(day, *pair) for pair in sorted(pairs)]
    if len(currencies := {run.row["currency"] for run in runs}) > 1:
        raise InputError(f"the results of {day} are in several currencies: {', '.join(sorted(currencies))}")
    cautions = [text for run in runs for text in run.cautions]
    if len({run.row["run_id"] for run in runs}) > 1:
        cautions.append("these results are of several runs, whose books may differ")
    capital, charges = (pa.concat_tables(run.table(name) for run in runs) for name in ("capital", "charges"))
    return comparison(capital, charges, cautions)


def _standardised(
    published: Published, day: date | None, rulebook: str | None, approach: str | None
) -> PublishedRun:
    """With no `approach`: `sa`, or if the latest date lacks that, what it has."""
    if approach is None:
        last = published.latest(day, rulebook).row
        day, rulebook = last["as_of"], last["rulebook"]
        approach = next(name for name in ("sa", "ssa", "ima") if published.matching(day, rulebook, name))
    return published.latest(day, rulebook, approach)


def _count(top: int) -> int:
    if not isinstance(top, int) or top < 1:
        raise InputError(f"top is {top!r}, which is not a whole number above zero")
    return top


def explain(
    lake: Place,
    *,
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    desk: str | None = None,
    entity: str | None = None,
    risk_class: str | None = None,
    bucket: str | None = None,
    factor: str | None = None,
    by: str | None = None,
    top: int | None = None,
    run_id: str | None = None,
) -> Answer:
    """A node's capital, down to trades; or with `by`, the desks, factors or trades that contribute most.

    With `run_id` it is that run's capital, even if a later run has restated it.
    """
    from frtb_spark.analysis.explain import ranking, standardised_lines
    from frtb_spark.analysis.explain_models import modelled_lines

    run = _standardised(Published(lake, run_id), _date(as_of), rulebook, approach)
    top = _count((5 if by else 3) if top is None else top)
    question = Question(*node_asked(desk, entity, run), top, risk_class, bucket, factor)
    if by not in (None, "desk", "factor", "trade") or (by and (bucket or factor)):
        raise InputError("by is desk, factor or trade, and goes with no bucket or factor")
    lacking = (
        "that run has no contributions: they are made for basel-2019 and basel-2013, under sa "
        "and ima, unless contributions is false"
    )
    if not run.is_allocated and (by or factor):
        raise InputError(lacking)
    capital = next(
        iter(run.table("capital", scope=question.scope, node=question.node)["capital"].to_pylist()), None
    )
    if run.approach == "ima":
        lines = list(modelled_lines(run, question, capital, by))
    elif by:
        lines = [{"level": "capital", "contribution": capital}, *ranking(run, question, by)]
    else:
        lines = standardised_lines(run, question, capital or 0.0)
    return explanation(run, question, lines, [lacking] * (not run.is_allocated), ranked=bool(by))


def diff(
    lake: Place,
    *,
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    from_date: Day = None,
    from_rulebook: str | None = None,
    from_approach: str | None = None,
    desk: str | None = None,
    entity: str | None = None,
    top: int = 5,
) -> Answer:
    """The change in a node's capital from another run: by default, from the latest earlier date's."""
    from frtb_spark.analysis.diff import difference

    published = Published(lake)
    after = _standardised(published, _date(as_of), rulebook, approach)
    day, which = _date(from_date), (from_rulebook or after.row["rulebook"], from_approach or after.approach)
    if not (day or from_rulebook or from_approach):
        earlier = [
            run["as_of"] for run in published.matching(None, *which) if run["as_of"] < after.row["as_of"]
        ]
        if not earlier:
            raise InputError(
                f"{published.root}: no date before {after.row['as_of']} has results under "
                f"{which[0]} {which[1]}"
            )
        day = max(earlier)
    runs = published.latest(day or after.row["as_of"], *which), after
    if runs[0].row["currency"] != after.row["currency"]:
        raise InputError(f"one run is in {runs[0].row['currency']} and the other in {after.row['currency']}")
    question = Question(*node_asked(desk, entity, *runs), _count(top))
    if "ima" in (which[1], after.approach) and not all(
        len(run.table("capital", scope=question.scope)) for run in runs
    ):
        raise InputError(
            f"a run has no internal-models capital for {question.node}: only the firm can have one"
        )
    return difference(runs, question)


def _listed(given: Given | Sequence[Given]) -> list[Given]:
    return list(given) if isinstance(given, list | tuple) else [given]


def whatif(
    lake: Place,
    *,
    add: Given | Sequence[Given] = (),
    subtract: Given | Sequence[Given] = (),
    remove: str | Sequence[str] = (),
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
) -> Answer:
    """The exact change in standardised capital. It writes nothing.

    `add` and `subtract` are files or Arrow tables of trades, their cash flows, or sensitivities.
    `remove` has trade ids.
    """
    from frtb_spark.analysis.whatif import what_if
    from frtb_spark.api.proposals import proposal
    from frtb_spark.standardised.method import method_of

    changes = _listed(add), _listed(subtract), list(map(str, _listed(remove)))
    if not any(changes):
        raise InputError("give something to add, subtract or remove")
    if (run := _standardised(Published(lake), _date(as_of), rulebook, approach)).approach == "ima":
        raise InputError("a what-if is of standardised capital: use the approach sa or ssa")
    method, context = method_of(run.rulebook, str(run.approach)), run.context()
    return what_if(run, method, context, proposal(run, method, context, *changes))


def report(lake: Place, output: Place, *, as_of: Day = None, rulebook: str | None = None) -> Answer:
    """Write a run as a page (`.html`), or its disclosure tables as a workbook (`.xlsx`).

    Returns its capital.
    """
    published, suffix = Published(lake), Path(output).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{output}: name a file that ends in .html or .xlsx")
    first = _standardised(published, _date(as_of), rulebook, None)
    which = first.row["as_of"], first.row["rulebook"], "ima"
    pair = (
        None if first.approach == "ima" else first,
        published.latest(*which) if published.matching(*which) else None,
    )
    runs = [run for run in pair if run]
    cautions = list(dict.fromkeys(text for run in runs for text in run.cautions))
    if len({run.row["run_id"] for run in runs}) > 1:
        cautions.append(
            "the standardised and the modelled figures are of different runs, whose books may differ"
        )
    if suffix == ".xlsx":
        from frtb_spark.reports.workbook import workbook

        Path(output).write_bytes(workbook(*pair, cautions))
    else:
        from frtb_spark.reports.page import page

        Path(output).write_text(page(*pair, cautions), encoding="utf-8")
    capital, charges = (pa.concat_tables(run.table(name) for run in runs) for name in ("capital", "charges"))
    return comparison(capital, charges, cautions)
