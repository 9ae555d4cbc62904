"""A figure as the JSON that `figures.js` hands to Plotly."""

from html import escape
from typing import Any

from lims.figures import COLOURS, Axis, Figure, Trace

SYMBOLS = ("circle", "triangle-up", "square", "diamond", "triangle-down", "pentagon", "star")
GAP = 0.04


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
    if figure.x.whole and max(figure.x_values, default=0) < 10:
        layout["xaxis"]["dtick"] = 1
    data = []
    for index, panel in enumerate(figure.panels):
        suffix = str(index + 1) if index else ""
        domain = [1 - (index + 1) / count + (GAP if index < count - 1 else 0), 1 - index / count]
        layout[f"yaxis{suffix}"] = _axis(panel.y, panel.limits) | {"domain": domain}
        if figure.equal_axes:
            layout[f"yaxis{suffix}"]["scaleanchor"] = "x"
        hover = _text(f"{panel.y.unit} at ").join(["%{y:.5~g} ", "%{x:.7~g} "]) + _text(figure.x.unit)
        shared = {"yaxis": f"y{suffix}", "showlegend": len(panel.traces) > 1, "hovertemplate": hover}
        data += [_trace(trace) | shared for trace in panel.traces]
    return {"data": data, "layout": layout}


def _text(text: str) -> str:
    """Plotly reads tags and %{…} in its labels, and channel names come from users' files."""
    return escape(text, quote=False).replace("%", "&#37;")


def _axis(axis: Axis, limits: tuple[float, float] | None) -> dict[str, Any]:
    return {
        "title": {"text": _text(axis.title), "font": {"size": 12}},
        "gridcolor": "#e6eaef",
        "zerolinecolor": "#c5ccd6",
        "exponentformat": "none",
        "automargin": True,
    } | ({"range": limits} if limits else {})


def _trace(trace: Trace) -> dict[str, Any]:
    colour, symbol = COLOURS[trace.series % len(COLOURS)], SYMBOLS[trace.series % len(SYMBOLS)]
    return {
        "type": "scatter",
        "name": _text(trace.label),
        "x": list(trace.x),
        "y": list(trace.y),
        "mode": {"line": "lines", "joined": "lines+markers"}.get(trace.style, "markers"),
        "line": {"color": colour, "width": 1.3, "simplify": False},
        "marker": {
            "color": colour,
            "size": 7,
            "symbol": symbol + ("-open" if trace.style == "hollow" else ""),
        },
    }
