"""A run as one HTML page that opens offline."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from frtb_spark.analysis.classes import CLASSES, by_class
from frtb_spark.analysis.explain import ranking
from frtb_spark.analysis.lines import Question
from frtb_spark.common.arrays import is_one_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.desk_status import MODELLED_ZONES, records
from frtb_spark.modelled.scenarios.plan import ALL, REDUCED
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import tail_weights
from frtb_spark.reports import charts
from frtb_spark.reports.models_text import PARTS
from frtb_spark.standardised.results import FIRM, NODE, in_order

_MOST_DESKS = 25  # in a chart; the tables have them all
_TOP = Question(FIRM, FIRM, 10)


def _plotly() -> Markup:
    """The library's script, without importing its Python side."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Markup((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8"))


def _standardised(run: PublishedRun) -> dict[str, Any]:
    nodes, classes = (
        in_order(run.table("capital")).to_pylist(),
        by_class(run.table("charges"), *NODE).to_pylist(),
    )
    amounts = {(row["scope"], row["node"], row["broad_class"]): row["amount"] for row in classes}
    columns = [name for name in CLASSES if any(key[2] == name for key in amounts)]
    by_desk = {row["node"]: row["capital"] for row in nodes if row["scope"] == "desk"}
    desks = sorted(by_desk, key=lambda desk: -by_desk[desk])[:_MOST_DESKS]
    return {
        "approach": run.approach,
        "nodes": [
            row | {"parts": [amounts.get((row["scope"], row["node"], name)) for name in columns]}
            for row in nodes
        ],
        "columns": [CLASSES[name] for name in columns],
        "by_desk": by_desk,
        "desks": desks,
        "chart": charts.capital_by_class(classes, desks) if desks else None,
        "top": {by: list(ranking(run, _TOP, by)) for by in ("trade", "factor")} if run.is_allocated else None,
    }


def _stressed_pnl(run: PublishedRun, status: list[dict[str, Any]], firm: dict[str, Any]) -> charts.Figure:
    rules, vectors = (
        run.rulebook.shortfall,
        run.table(
            "pnl_vectors",
            factor_set=REDUCED,
            factor_class=ALL,
            horizon=next(iter(run.rulebook.shortfall.cascade), None),
        ),
    )
    modelled = is_one_of(
        vectors["desk"],
        *(row["node"] for row in status if row["scope"] == "desk" and row["zone"] in MODELLED_ZONES),
    )
    vectors = vectors.filter(modelled) if modelled.any() else vectors
    days = vectors["dates"][0].as_py()
    window = slice(first := days.index(firm["stress_start"]), first + rules.window)
    return charts.pnl_tail(
        days[window],
        as_matrix(vectors["pnl"]).sum(axis=0)[window],
        len(tail_weights(rules.window, rules.confidence)),
    )


def _modelled(run: PublishedRun, standardised: dict[str, Any] | None) -> dict[str, Any]:
    status, rules = in_order(run.table("desk_status")).to_pylist(), run.rulebook.models
    (firm,) = run.table("shortfall", scope=FIRM, factor_class=ALL).to_pylist()
    windows = run.table("es_windows", scope=FIRM).sort_by("window_end").to_pylist()
    record = records(run.history("daily_pnl"), run.table("desk_pnl"), run.context())[FIRM, FIRM].last(
        rules.backtest_days
    )
    report = {row["node"]: row for row in run.table("disclosure_desks", scope="desk").to_pylist()}
    ranked = [row for row in status if row["spearman"] is not None and row["ks"] is not None]
    figures = {
        "windows": charts.stress_windows(windows, firm["stress_start"], firm["stress_end"]),
        "tail": _stressed_pnl(run, status, firm),
        "backtest": charts.backtest(record) if len(record.days) else None,
        "attribution": None,
        "against": None,
    }
    if ranked and (limits := rules.ranks):
        figures["attribution"] = charts.attribution(
            ranked, (limits.green_spearman, limits.green_ks), (limits.red_spearman, limits.red_ks)
        )
    if standardised and report:
        by_desk = {desk: row["total_ima"] for desk, row in report.items() if row["total_ima"] is not None}
        figures["against"] = charts.standardised_against_modelled(
            standardised["by_desk"], by_desk, standardised["desks"]
        )
    parts = run.table("charges", scope=FIRM, binding=True).to_pylist()
    return {
        "measure": "ES" if run.rulebook.shortfall.measure == "es" else "VaR",
        "capital": next(iter(run.table("capital")["capital"].to_pylist()), None),
        "parts": [
            (PARTS[row["component"]], row["amount"])
            for row in sorted(parts, key=lambda row: list(PARTS).index(row["component"]))
            if row["amount"]
        ],
        "firm": firm,
        "status": status,
        "charts": figures,
        "top": list(ranking(run, _TOP, "trade", "es_stressed")) if run.is_allocated else None,
    }


def _quality(runs: list[PublishedRun]) -> dict[str, Any]:
    first = runs[0]
    validations: pa.Table = first.table("validations")
    counts = first.query(
        "SELECT (SELECT count(*) FROM trades) AS trades, (SELECT count(*) FROM "
        "supplied_sensitivities) AS supplied",
        "trades",
        "supplied_sensitivities",
    )
    return counts.to_pylist()[0] | {
        "rejected": first.row["rejected_rows"],
        "rejects": first.query(
            "SELECT * FROM rejects ORDER BY source_file, source_line LIMIT 20", "rejects"
        ).to_pylist(),
        "passed": int(np.sum(is_one_of(validations["success"], True))),
        "expectations": len(validations),
        "warnings": list(dict.fromkeys(text for run in runs for text in run.row["warnings"])),
    }


def page(standardised: PublishedRun | None, modelled: PublishedRun | None, cautions: list[str]) -> str:
    runs = [run for run in (standardised, modelled) if run]
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sa = _standardised(standardised) if standardised else None
    ima = _modelled(modelled, sa) if modelled else None
    largest = max(
        abs(x or 0) for x in (sa and sa["nodes"][0]["capital"], ima and ima["firm"]["es_reduced_stressed"])
    )
    templates.filters["money"] = lambda x: "" if x is None else f"{x:,.{0 if largest >= 1e4 else 2}f}"
    templates.filters["plain"] = lambda x, form="": "" if x is None else format(x, form)
    return templates.get_template("page.html").render(
        run=runs[0].row,
        label=runs[0].settings.label,
        cautions=cautions,
        sa=sa,
        ima=ima,
        quality=_quality(runs),
        plotly=_plotly(),
    )
