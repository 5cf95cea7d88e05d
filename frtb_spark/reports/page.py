"""A run as one HTML page that opens offline. `page.html` is its template."""

from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from frtb_spark.analysis.classes import CLASS_LABELS
from frtb_spark.analysis.overview import ModelledOverview, Overview, StandardisedOverview
from frtb_spark.reports import charts
from frtb_spark.reports.text.models import COMPONENT_LABELS

_MOST_DESKS = 25  # in a chart; the tables have them all
_CHARTS = ("classes", "against", "windows", "tail", "backtest", "attribution")


def _plotly_script() -> Markup:
    """Read the library's script, without importing its Python side."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Markup((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8"))


def _largest_desks(standardised: StandardisedOverview) -> dict[str, float]:
    """Give the capital of the desks that fit in a chart, the largest first."""
    desks = [row for row in standardised.nodes if row["scope"] == "desk"]
    desks.sort(key=lambda row: -row["capital"])
    return {row["node"]: row["capital"] for row in desks[:_MOST_DESKS]}


def _charts(overview: Overview) -> dict[str, charts.Figure | None]:
    """Give each chart by its name in the template, or None where there is nothing to draw."""
    standardised, modelled = overview.standardised, overview.modelled
    figures: dict[str, charts.Figure | None] = dict.fromkeys(_CHARTS)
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
    tested = [row for row in modelled.desk_status if row["spearman"] is not None and row["ks"] is not None]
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
        headlines.append(overview.standardised.nodes[0]["capital"])
    if overview.modelled:
        headlines.append(overview.modelled.shortfall["es_reduced_stressed"])
    return 0 if any(abs(amount or 0) >= 1e4 for amount in headlines) else 2


def _formatted(value: object, form: str = "") -> str:
    return "" if value is None else format(value, form)


def html_page(overview: Overview) -> str:
    """Give the page, with its charts' script inside it and every name escaped."""
    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    money_form = f",.{_decimals(overview)}f"
    templates.filters["money"] = lambda amount: _formatted(amount, money_form)
    templates.filters["plain"] = _formatted
    standardised, modelled = overview.standardised, overview.modelled
    return templates.get_template("page.html").render(
        overview=overview,
        stamp=overview.stamp,
        sa=standardised,
        ima=modelled,
        quality=overview.quality,
        classes=_class_columns(standardised) if standardised else {},
        components=_components(modelled) if modelled else [],
        measure="ES" if modelled and modelled.measure == "es" else "VaR",
        charts=_charts(overview),
        plotly=_plotly_script(),
    )
