"""A run as one HTML page that opens offline. `page.html` is its template, which includes the others."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from frtb_spark.analysis.causes.waterfall import in_words
from frtb_spark.analysis.classes import CLASS_LABELS
from frtb_spark.analysis.overview.contents import Overview
from frtb_spark.analysis.overview.modelled import ModelledOverview
from frtb_spark.analysis.overview.moves import Moves
from frtb_spark.analysis.overview.standardised import StandardisedOverview
from frtb_spark.analysis.overview.tree.branch import Breakdown
from frtb_spark.reports.page import charts, words
from frtb_spark.reports.text.models import COMPONENT_LABELS

_MOST_DESKS = 25  # in a chart; the tables have more
_CHARTS = ("trend", "classes", "against", "windows", "tail", "backtest", "attribution")
_OWN_FILES = ("page.css", "charts.js", "tree.js")


def _plotly_script() -> Markup:
    """Read the library's script, without importing its Python side."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Markup((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8"))


def _largest_desks(standardised: StandardisedOverview) -> dict[str, float]:
    """Give the capital of the desks that fit in a chart, the largest first."""
    desks = [row for row in standardised.nodes.shown if row["scope"] == "desk"]
    desks.sort(key=lambda row: -row["capital"])
    return {row["node"]: row["capital"] for row in desks[:_MOST_DESKS]}


def _charts(overview: Overview) -> dict[str, charts.Figure | None]:
    """Give each chart by its name in the template, or None where there is nothing to draw."""
    standardised, modelled = overview.standardised, overview.modelled
    figures: dict[str, charts.Figure | None] = dict.fromkeys(_CHARTS)
    if overview.trend.capital:
        figures["trend"] = charts.capital_over_time(overview.trend.capital)
    desk_capital = _largest_desks(standardised) if standardised else {}
    if standardised and desk_capital:
        figures["classes"] = charts.capital_by_class(standardised.class_charges, list(desk_capital))
    if not modelled:
        return figures
    if standardised and modelled.desk_charges:
        figures["against"] = charts.standardised_against_modelled(desk_capital, modelled.desk_charges)
    period = modelled.shortfall["stress_start"], modelled.shortfall["stress_end"]
    figures["windows"] = charts.stress_windows(modelled.windows, *period)
    figures["tail"] = charts.pnl_tail(modelled.stressed_pnl)
    if len(modelled.backtest.days):
        figures["backtest"] = charts.backtest(modelled.backtest)
    tested = [
        row for row in modelled.desk_status.shown if row["spearman"] is not None and row["ks"] is not None
    ]
    if tested and modelled.attribution_limits:
        figures["attribution"] = charts.attribution(tested, modelled.attribution_limits)
    return figures


def _class_columns(standardised: StandardisedOverview) -> dict[str, str]:
    """Give the label of each broad class in which any node has a charge."""
    charged = {name for _, _, name in standardised.class_charges}
    return {name: label for name, label in CLASS_LABELS.items() if name in charged}


def _components(modelled: ModelledOverview) -> list[tuple[str, float]]:
    """Give the label and amount of each part of internal-models capital that is not zero."""
    order = list(COMPONENT_LABELS)
    charges = sorted(modelled.charges, key=lambda row: order.index(row["component"]))
    return [(COMPONENT_LABELS[row["component"]], row["amount"]) for row in charges if row["amount"]]


def _decimals(overview: Overview) -> int:
    """Give the decimals of every amount on the page: two, unless a headline figure reaches 10,000."""
    headlines = []
    if overview.standardised:
        headlines.append(overview.standardised.nodes.shown[0]["capital"])
    if overview.modelled:
        headlines.append(overview.modelled.shortfall["es_reduced_stressed"])
    return 0 if any(abs(amount or 0) >= 1e4 for amount in headlines) else 2


def _coverage(breakdowns: list[Breakdown]) -> dict[str, int]:
    """Count the distinct nodes and trades that the trees name, which is all that search can find."""
    lines = [line for breakdown in breakdowns for line in breakdown.root.lines()]
    return {
        "nodes": len({(line.kind, line.name) for line in lines if "node" in line.question}),
        "trades": len({line.name for line in lines if line.kind == "trade" and line.name}),
    }


def _bounded(value: object) -> object:
    """Cut any text on its way into the page, so that no warning or cell of input can make it large."""
    is_plain_text = isinstance(value, str) and not isinstance(value, Markup)
    return words.clipped(str(value), words.LONGEST_TEXT) if is_plain_text else value


def _templates(overview: Overview, lake: str) -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        finalize=_bounded,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    decimals = _decimals(overview)
    money_form = f"z,.{decimals}f"
    which_run = {"lake": lake, "as_of": overview.stamp.as_of, "rulebook": overview.stamp.rulebook}
    templates.filters |= {
        "money": lambda amount: words.formatted(amount, money_form),
        "signed": lambda amount: words.formatted(amount, f"+{money_form}"),
        "as_shown": lambda amount: round(amount, decimals),
        "plain": words.formatted,
        "name": lambda text: words.clipped(text or ""),
        "counted": words.counted,
    }
    templates.tests["moved"] = lambda moves: isinstance(moves, Moves)
    templates.globals |= {
        "words": words,
        "class_labels": CLASS_LABELS,
        "in_words": in_words,
        "command": lambda name, **flags: words.command(name, which_run | flags),
    }
    return templates


def html_page(overview: Overview, lake: str) -> str:
    """Give the page, with its style and scripts inside it and every name escaped.

    `lake` is as the user named it, for the commands that the page suggests.
    """
    standardised, modelled, figures = overview.standardised, overview.modelled, _charts(overview)
    own_files = {name: Markup(files(__package__).joinpath(name).read_text("utf-8")) for name in _OWN_FILES}
    return (
        _templates(overview, lake)
        .get_template("page.html")
        .render(
            overview=overview,
            stamp=overview.stamp,
            sa=standardised,
            ima=modelled,
            quality=overview.quality,
            limits=overview.limits,
            coverage=_coverage(overview.breakdowns),
            classes=_class_columns(standardised) if standardised else {},
            components=_components(modelled) if modelled else [],
            measure="ES" if modelled and modelled.measure == "es" else "VaR",
            charts=figures,
            own_files=own_files,
            plotly=_plotly_script() if any(figures.values()) else None,
        )
    )
