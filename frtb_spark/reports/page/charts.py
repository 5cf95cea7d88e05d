"""The page's charts, as Plotly figures in plain data."""

from collections.abc import Mapping
from datetime import date
from html import escape
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from frtb_spark.analysis.classes import CLASS_LABELS
from frtb_spark.analysis.overview.modelled import AttributionLimits, StressedPnl
from frtb_spark.analysis.stamp import Row
from frtb_spark.common.arrays import Floats
from frtb_spark.modelled.desk_tests.record import BacktestRecord
from frtb_spark.reports.page.words import APPROACH_LABELS, LONGEST_NAME, clipped

Figure: TypeAlias = dict[str, Any]  # Plotly's JSON for a figure, or for a trace or shape within one
_BLUE, _ORANGE, _RED, _GREEN, _GREY = "#2f6db5", "#e08a1e", "#c4392d", "#2e9677", "#8a94a0"
_CLASS_COLOURS = dict(
    zip(CLASS_LABELS, (_BLUE, _ORANGE, _RED, _GREEN, "#8561b5", "#9c6b46", "#52a8cf", _GREY), strict=True)
)
_ZONE_COLOURS = {"green": _GREEN, "amber": _ORANGE, "yellow": _ORANGE, "orange": _RED, "red": _RED}
_APPROACH_COLOURS = {"sa": _BLUE, "ssa": _GREEN, "ima": _ORANGE}
_WORST_SCENARIOS = 30
_LONGEST_LABEL = 18  # characters, so that a phone has room for the bars
_FEW_DATES = 10  # Up to this many have a tick each.
# The attribution chart reaches a little past a perfect score, so that a marker there shows whole.
_HIGHEST_SPEARMAN = 1.02
_LOWEST_KS = -0.01


class _Bars(NamedTuple):
    name: str
    colour: str
    amounts: Mapping[str, float | None]  # by desk


def _escaped(name: str, most: int = _LONGEST_LABEL) -> str:
    """Escape a name, since Plotly reads a few HTML tags in labels, links among them."""
    return escape(clipped(name, most), quote=False)


def _rounded(amounts: Floats) -> list[float | None]:
    return [None if np.isnan(amount) else round(amount, 2) for amount in amounts.tolist()]


def _desk_bars(series: list[_Bars], desks: list[str], *, stacked: bool) -> Figure:
    places = list(range(len(desks)))  # Two long names may look the same once they are cut.
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": bars.name,
            "y": places,
            "hovertext": [_escaped(desk, LONGEST_NAME) for desk in desks],
            "hoverinfo": "text+x+name",
            "x": [bars.amounts.get(desk) for desk in desks],
            "marker": {"color": bars.colour},
        }
        for bars in series
        if any(bars.amounts.values())
    ]
    layout = {
        "barmode": "relative" if stacked else "group",
        "height": 110 + len(desks) * 30,
        "yaxis": {
            "tickvals": places,
            "ticktext": [_escaped(desk) for desk in desks],
            "ticklabelstandoff": 6,
            "autorange": "reversed",
            "showgrid": False,
            "zeroline": False,
        },
    }
    return {"data": traces, "layout": layout}


def _markers(name: str, dates: list[str], amounts: list[float | None], **marker: object) -> Figure:
    return {"x": dates, "y": amounts, "mode": "markers", "name": name, "marker": marker}


def _curve(name: str, dates: list[str], amounts: list[float | None], colour: str) -> Figure:
    return {"x": dates, "y": amounts, "mode": "lines", "name": name, "line": {"color": colour, "width": 1.5}}


def capital_over_time(capital: Mapping[str, Mapping[date, float]]) -> Figure:
    """Draw a line for each approach, from the firm's capital by approach and date."""
    days = sorted({str(day) for amounts in capital.values() for day in amounts})
    traces = [
        _curve(
            APPROACH_LABELS[approach].replace("-", " "),
            [str(day) for day in amounts],
            [round(amount, 2) for amount in amounts.values()],
            _APPROACH_COLOURS[approach],
        )
        | {"mode": "lines" if len(amounts) > 6 * _FEW_DATES else "lines+markers"}
        for approach, amounts in capital.items()
    ]
    few_dates = {"type": "category", "categoryarray": days}
    layout = {
        "xaxis": {"type": "date"} if len(days) > _FEW_DATES else few_dates,
        "yaxis": {"rangemode": "tozero", "hoverformat": ",.0f", "ticklabelstandoff": 4},
        "hovermode": "x unified",
        "showlegend": True,
        "height": 260,
    }
    return {"data": traces, "layout": layout}


def capital_by_class(class_charges: Mapping[tuple[str, str, str], float], desks: list[str]) -> Figure:
    """Draw a stacked bar for each desk, from charges by scope, node and broad class."""
    series = []
    for name, label in CLASS_LABELS.items():
        amounts = {
            node: amount
            for (scope, node, broad_class), amount in class_charges.items()
            if scope == "desk" and broad_class == name
        }
        series.append(_Bars(label, _CLASS_COLOURS[name], amounts))
    return _desk_bars(series, desks, stacked=True)


def standardised_against_modelled(
    standardised: Mapping[str, float], modelled: Mapping[str, float | None]
) -> Figure:
    """Draw a pair of bars for each desk of `standardised`, in its order."""
    series = [_Bars("Standardised", _BLUE, standardised), _Bars("Modelled", _ORANGE, modelled)]
    return _desk_bars(series, list(standardised), stacked=False)


def stress_windows(windows: list[Row], start: date, end: date) -> Figure:
    """Draw one node's rows of `es_windows` over time, with the stress period from `start` to `end` marked."""
    stressed = next(row for row in windows if row["window_start"] == start)
    last_days = [str(row["window_end"]) for row in windows]
    traces = [
        _curve("Each window, at its last day", last_days, [round(row["es"], 2) for row in windows], _BLUE),
        _markers("Stress period", [str(end)], [stressed["es"]], color=_RED, size=10),
    ]
    band = {
        "type": "rect",
        "yref": "paper",
        "x0": str(start),
        "x1": str(end),
        "y0": 0,
        "y1": 1,
        "fillcolor": _RED,
        "opacity": 0.12,
        "line": {"width": 0},
    }
    return {"data": traces, "layout": {"shapes": [band], "yaxis": {"rangemode": "tozero"}}}


def pnl_tail(stressed: StressedPnl) -> Figure:
    """Draw the worst scenarios of the stress period, with those in the tail set apart."""
    worst = np.argsort(stressed.pnl, kind="stable")[:_WORST_SCENARIOS]
    groups = (
        ("In the tail", worst[: stressed.tail_count], _RED),
        ("Next worst", worst[stressed.tail_count :], _GREY),
    )
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": [str(stressed.dates[scenario]) for scenario in scenarios],
            "y": _rounded(stressed.pnl[scenarios]),
            "marker": {"color": colour},
        }
        for name, scenarios, colour in groups
    ]
    return {"data": traces, "layout": {"xaxis": {"type": "category", "nticks": 10}}}


def backtest(record: BacktestRecord) -> Figure:
    """Draw daily P&L against VaR at 99%, with the exceptions marked."""
    days = np.array([str(day) for day in record.days])
    traces = [_curve("VaR at 99%", days.tolist(), _rounded(-record.var_99), "#222")]
    exception_days: list[str] = []
    exception_pnl: list[float | None] = []
    series = (("Hypothetical P&amp;L", record.hypothetical, _BLUE), ("Actual P&amp;L", record.actual, _GREY))
    for name, pnl, colour in series:
        if pnl is None:
            continue
        traces.append(_markers(name, days.tolist(), _rounded(pnl), color=colour, size=4))
        # A missing figure is an exception too, and is drawn at zero.
        is_exception = ~(-pnl <= record.var_99)
        exception_days += days[is_exception].tolist()
        exception_pnl += _rounded(np.nan_to_num(pnl[is_exception]))
    traces.append(_markers("Exception", exception_days, exception_pnl, color=_RED, size=10, symbol="x"))
    return {"data": traces, "layout": {"xaxis": {"type": "date" if len(days) > _FEW_DATES else "category"}}}


def _shaded_zone(spearman: float, ks: float, colour: str) -> Figure:
    """Shade all that scores better than a correlation and a distance."""
    return {
        "type": "rect",
        "layer": "below",
        "x0": spearman,
        "x1": _HIGHEST_SPEARMAN,
        "y0": _LOWEST_KS,
        "y1": ks,
        "fillcolor": colour,
        "line": {"width": 0},
    }


def _desks_of_zone(zone: str, desks: list[Row]) -> Figure:
    members = [row for row in desks if row["zone"] == zone]
    return {
        "x": [row["spearman"] for row in members],
        "y": [row["ks"] for row in members],
        "text": [_escaped(row["node"]) for row in members],
        "mode": "markers" if zone == "green" else "markers+text",
        "textposition": "top center",
        "name": zone.capitalize(),
        "marker": {"color": _ZONE_COLOURS.get(zone, _GREY), "size": 10},
        "cliponaxis": False,
    }


def attribution(desks: list[Row], limits: AttributionLimits) -> Figure:
    """Draw rows of `desk_status` by Spearman's correlation and Kolmogorov-Smirnov distance, on the zones."""
    red_spearman, red_ks = limits.red
    lowest_spearman = min(red_spearman, *(row["spearman"] for row in desks)) - 0.08
    highest_ks = max(red_ks, *(row["ks"] for row in desks)) + 0.03
    layout = {
        "xaxis": {"title": {"text": "Spearman correlation"}, "range": [lowest_spearman, _HIGHEST_SPEARMAN]},
        "yaxis": {"title": {"text": "KS distance"}, "range": [_LOWEST_KS, highest_ks]},
        # Each zone is painted over the one before: red, amber, green.
        "shapes": [
            _shaded_zone(lowest_spearman, highest_ks, "#f9e3e1"),
            _shaded_zone(*limits.red, "#fcefd9"),
            _shaded_zone(*limits.green, "#dff1eb"),
        ],
    }
    zones = dict.fromkeys(row["zone"] for row in desks)
    return {"data": [_desks_of_zone(zone, desks) for zone in zones], "layout": layout}
