"""The report's charts, as Plotly figures in plain data."""

from html import escape
from typing import Any

import numpy as np

from frtb_spark.analysis.classes import CLASSES
from frtb_spark.common.arrays import Floats
from frtb_spark.modelled.desk_tests.desk_status import Record

Figure = dict[str, Any]
Row = dict[str, Any]
_BLUE, _ORANGE, _RED, _GREY = "#2f6db5", "#e08a1e", "#c4392d", "#8a94a0"
_COLOURS = dict(
    zip(CLASSES, (_BLUE, _ORANGE, _RED, "#2e9677", "#8561b5", "#9c6b46", "#52a8cf", _GREY), strict=True)
)
_ZONES = {"green": "#2e9677", "amber": _ORANGE, "red": _RED}


def _text(name: str) -> str:
    """Plotly reads a few HTML tags in labels, links among them."""
    return escape(name, quote=False)


def _numbers(values: Floats) -> list[float | None]:
    return [None if np.isnan(x) else round(x, 2) for x in values.tolist()]


def _bars(series: dict[str, tuple[str, dict[str, float]]], desks: list[str], mode: str) -> Figure:
    """Each series has a colour, and a figure by desk."""
    names = [_text(desk) for desk in desks]
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": names,
            "x": [found.get(desk) for desk in desks],
            "marker": {"color": colour},
        }
        for name, (colour, found) in series.items()
        if any(found.values())
    ]
    height = 130 + len(desks) * (30 if mode == "relative" else 40)
    return {
        "data": data,
        "layout": {"barmode": mode, "height": height, "yaxis": {"type": "category", "autorange": "reversed"}},
    }


def capital_by_class(classes: list[Row], desks: list[str]) -> Figure:
    series = {
        label: (
            _COLOURS[name],
            {
                row["node"]: row["amount"]
                for row in classes
                if (row["scope"], row["broad_class"]) == ("desk", name)
            },
        )
        for name, label in CLASSES.items()
    }
    return _bars(series, desks, "relative")


def standardised_against_modelled(
    standardised: dict[str, float], modelled: dict[str, float], desks: list[str]
) -> Figure:
    return _bars({"Standardised": (_BLUE, standardised), "Modelled": (_ORANGE, modelled)}, desks, "group")


def stress_windows(windows: list[Row], start: Any, end: Any) -> Figure:
    chosen = next(row for row in windows if row["window_start"] == start)
    curve = {"x": [str(row["window_end"]) for row in windows], "y": [round(row["es"], 2) for row in windows]}
    band = {"type": "rect", "yref": "paper", "x0": str(start), "x1": str(end), "y0": 0, "y1": 1}
    return {
        "data": [
            curve
            | {
                "mode": "lines",
                "name": "Each window, at its last day",
                "line": {"color": _BLUE, "width": 1.5},
            },
            {
                "x": [str(end)],
                "y": [chosen["es"]],
                "mode": "markers",
                "name": "Stress period",
                "marker": {"color": _RED, "size": 10},
            },
        ],
        "layout": {
            "shapes": [band | {"fillcolor": _RED, "opacity": 0.12, "line": {"width": 0}}],
            "yaxis": {"rangemode": "tozero"},
        },
    }


def pnl_tail(days: list[Any], pnl: Floats, in_tail: int, shown: int = 30) -> Figure:
    order = np.argsort(pnl, kind="stable")[:shown]
    parts = (("In the tail", order[:in_tail], _RED), ("Next worst", order[in_tail:], _GREY))
    data = [
        {
            "type": "bar",
            "name": name,
            "x": [str(days[n]) for n in at],
            "y": _numbers(pnl[at]),
            "marker": {"color": colour},
        }
        for name, at, colour in parts
    ]
    return {"data": data, "layout": {"xaxis": {"type": "category", "nticks": 10}}}


def backtest(record: Record) -> Figure:
    days = np.array([str(day) for day in record.days])
    data: list[Row] = [
        {
            "x": days.tolist(),
            "y": _numbers(-record.var_99),
            "mode": "lines",
            "name": "VaR at 99%",
            "line": {"color": "#222", "width": 1.5},
        }
    ]
    hits: Row = {
        "x": [],
        "y": [],
        "mode": "markers",
        "name": "Exception",
        "marker": {"color": _RED, "size": 10, "symbol": "x"},
    }
    for name, pnl, colour in (
        ("Hypothetical P&amp;L", record.hypothetical, _BLUE),
        ("Actual P&amp;L", record.actual, _GREY),
    ):
        if pnl is not None:
            data.append(
                {
                    "x": days.tolist(),
                    "y": _numbers(pnl),
                    "mode": "markers",
                    "name": name,
                    "marker": {"color": colour, "size": 4},
                }
            )
            is_hit = ~(-pnl <= record.var_99)  # a missing figure is an exception too, and is drawn at zero
            hits["x"] += days[is_hit].tolist()
            hits["y"] += _numbers(np.nan_to_num(pnl[is_hit]))
    return {"data": [*data, hits], "layout": {"xaxis": {"type": "date" if len(days) > 10 else "category"}}}


def attribution(desks: list[Row], green: tuple[float, float], red: tuple[float, float]) -> Figure:
    """The limits are of Spearman's correlation, and of the Kolmogorov-Smirnov distance."""
    lowest, widest = (
        min(red[0], *(row["spearman"] for row in desks)) - 0.08,
        max(red[1], *(row["ks"] for row in desks)) + 0.03,
    )
    zones = [
        {
            "type": "rect",
            "layer": "below",
            "x0": x,
            "x1": 1.02,
            "y0": -0.01,
            "y1": y,
            "fillcolor": fill,
            "line": {"width": 0},
        }
        for (x, y), fill in (((lowest, widest), "#f9e3e1"), (red, "#fcefd9"), (green, "#dff1eb"))
    ]
    data = [
        {
            "x": [row["spearman"] for row in own],
            "y": [row["ks"] for row in own],
            "text": [_text(row["node"]) for row in own],
        }
        | {
            "mode": "markers" if zone == "green" else "markers+text",
            "textposition": "top center",
            "name": zone.capitalize(),
        }
        | {"marker": {"color": _ZONES.get(zone, _GREY), "size": 10}, "cliponaxis": False}
        for zone in dict.fromkeys(row["zone"] for row in desks)
        if (own := [row for row in desks if row["zone"] == zone])
    ]
    axes = {
        "xaxis": {"title": {"text": "Spearman correlation"}, "range": [lowest, 1.02]},
        "yaxis": {"title": {"text": "KS distance"}, "range": [-0.01, widest]},
    }
    return {"data": data, "layout": axes | {"shapes": zones}}
