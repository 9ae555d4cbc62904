"""A figure as the JSON that `figures.js` hands to Plotly."""

import math
from collections.abc import Sequence
from datetime import datetime
from html import escape
from typing import Any

from lims.figures import COLOURS, MARK_COLOUR, MARK_ROWS, Axis, Band, Figure, Mark, Trace, log_ticks

SYMBOLS = ("circle", "triangle-up", "square", "diamond", "triangle-down", "pentagon", "star")
DASHES = ("solid", "dash", "dot", "dashdot")  # once the colours have run out
GAP = 0.04
TALL = 470


def for_plotly(figure: Figure) -> dict[str, Any]:
    count = len(figure.panels)
    layout: dict[str, Any] = {
        "height": 90 + 150 * count if count > 1 else 420 if figure.equal_axes else 300,
        "margin": {"l": 68, "r": 16, "t": 30, "b": 46},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2530"},
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": _axis(figure.x, figure.x.limits(figure.x_values))
        | {"anchor": f"y{count}" if count > 1 else "y"},
    }
    if figure.x.log:
        layout["xaxis"] |= _log_ticks(figure.x_values)
    if figure.tall:
        layout["height"] = TALL + 60 * (count - 1)
    named = sum(trace.in_legend for panel in figure.panels[:1] for trace in panel.traces)
    layout["height"] += min(12 * max(named - 4, 0), 200)  # for the legend
    if figure.x.whole and max(figure.x_values, default=0) < 10:
        layout["xaxis"]["dtick"] = 1
    data: list[dict[str, Any]] = []
    weights = [panel.weight for panel in figure.panels]
    edges = [1 - sum(weights[:index]) / (sum(weights) or 1) for index in range(count + 1)]
    for index, panel in enumerate(figure.panels):
        suffix = str(index + 1) if index else ""
        domain = [edges[index + 1] + (GAP if index < count - 1 else 0), edges[index]]
        layout[f"yaxis{suffix}"] = _axis(panel.y, panel.limits) | {"domain": domain}
        if panel.y.log:
            layout[f"yaxis{suffix}"] |= _log_ticks([y for one in panel.traces for y in one.y if y])
        if panel.y.whole and panel.limits and panel.limits[1] < 5:
            layout[f"yaxis{suffix}"]["dtick"] = 1
        if figure.equal_axes:
            layout[f"yaxis{suffix}"]["scaleanchor"] = "x"
        at = "%{x|%Y-%m-%d %H:%M}" if figure.x.zone else "%{x:.7~g} "
        hover = _text(f"{panel.y.unit} at ").join(["%{y:.5~g} ", at]) + _text(figure.x.unit)
        data += [_band(band) | {"yaxis": f"y{suffix}"} for band in panel.bands]
        for trace in panel.traces:
            shown = trace.in_legend and (len(panel.traces) > 1 or figure.tall)
            remark = _text(trace.remark).replace("{}", "%{customdata}")
            own = f"{remark}<br>{hover}<extra></extra>" if remark else hover
            data.append(_trace(trace) | {"yaxis": f"y{suffix}", "showlegend": shown, "hovertemplate": own})
    if zone := figure.x.zone:
        for one in data:
            one["x"] = [datetime.fromtimestamp(at, zone).isoformat(" ", "seconds")[:19] for at in one["x"]]
    if figure.tall:
        layout["legend"]["tracegroupgap"] = 0
        layout["legend"]["traceorder"] = "normal"
    layout["shapes"] = [_shape(mark) for mark in figure.marks]
    layout["annotations"] = [
        _caption(mark, figure.x, index % MARK_ROWS) for index, mark in enumerate(figure.marks) if mark.label
    ]
    return {"data": data, "layout": layout}


def _log_ticks(values: Sequence[float]) -> dict[str, Any]:
    ticks = log_ticks(values)
    return {"tickvals": list(ticks), "ticktext": list(ticks.values())} if ticks else {}


def _text(text: str) -> str:
    """Plotly reads tags and %{…} in its labels, and channel names come from users' files."""
    return escape(text, quote=False).replace("%", "&#37;")


def _axis(axis: Axis, limits: tuple[float, float] | None) -> dict[str, Any]:
    return {
        "title": {"text": _text(axis.title), "font": {"size": 12}},
        "gridcolor": "#e6eaef",
        "zerolinecolor": "#c5ccd6",
        "exponentformat": "none",
        "minorloglabels": "complete",
        "automargin": True,
        "type": "log" if axis.log else "date" if axis.zone else "linear",
    } | ({"range": limits} if limits else {})


def _trace(trace: Trace) -> dict[str, Any]:
    colour, symbol = trace.shade, SYMBOLS[trace.series % len(SYMBOLS)]
    dash = DASHES[trace.series // len(COLOURS) % len(DASHES)] if trace.group else "solid"
    modes = {"points": "markers", "hollow": "markers", "joined": "lines+markers"}
    keys = (
        [_text(str(key)) for key in trace.keys]
        if trace.keys and isinstance(trace.keys[0], str)
        else trace.keys
    )
    return {
        "type": "scatter",
        "name": _text(trace.label),
        "x": list(trace.x),
        "y": list(trace.y),
        "mode": modes.get(trace.style, "lines"),
        "line": {
            "color": colour,
            "width": 1.3 * trace.weight,
            "shape": "hv" if trace.style == "steps" else "linear",
            "simplify": False,
            "dash": "dash" if trace.style == "dashed" else dash,
        },
        "error_y": {
            "array": list(trace.spread),
            "visible": bool(trace.spread),
            "color": colour,
            "thickness": 1,
        },
        "customdata": list(trace.links or keys),
        "meta": trace.link,
        "legendgroup": trace.group,
        "marker": {
            "color": colour,
            "size": 7 * min(trace.weight, 1),
            "symbol": symbol + ("-open" if trace.style == "hollow" else ""),
        },
    }


def _band(band: Band) -> dict[str, Any]:
    return {
        "type": "scatter",
        "name": _text(band.label),
        "x": [*band.x, *reversed(band.x)],
        "y": [*band.high, *reversed(band.low)],
        "mode": "none",
        "fill": "toself",
        "fillcolor": COLOURS[band.series % len(COLOURS)],
        "opacity": 0.15,
        "hoverinfo": "skip",
        "showlegend": bool(band.label),
        "legendgroup": band.group,
    }


def _shape(mark: Mark) -> dict[str, Any]:
    place = {"yref": "paper", "y0": 0, "y1": 1, "x0": mark.start, "layer": "below"}
    line = {"color": MARK_COLOUR, "width": 1}
    if mark.end is None:  # below, a grid line at the same value would hide it
        return place | {"type": "line", "layer": "above", "x1": mark.start, "line": line | {"dash": "dot"}}
    return place | {"type": "rect", "x1": mark.end, "line": line, "fillcolor": MARK_COLOUR, "opacity": 0.18}


def _caption(mark: Mark, axis: Axis, row: int) -> dict[str, Any]:
    return {
        "text": _text(mark.label),
        "x": math.log10(mark.start) if axis.log else mark.start,  # as Plotly wants it for annotations
        "y": 1,
        "yref": "paper",
        "yshift": -14 * row,
        "xanchor": "left",
        "yanchor": "top",
        "showarrow": False,
        "bgcolor": "rgba(255, 255, 255, 0.8)",
        "font": {"size": 11, "color": MARK_COLOUR},
    }
