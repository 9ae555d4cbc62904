"""A figure as SVG for a PDF. Series differ in marker and dash too, so that they read in grey."""

import base64
import io
import threading
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from lims.figures import COLOURS, Figure, Trace

MARKERS = "o^sDvp*"
DASHES = ("-", "--", ":", "-.")
WIDTH_IN = 6.7
DENSE = 3000  # points; more are drawn as a picture, which keeps the PDF quick to make and to open
STYLE: Any = {
    "font.size": 8,
    "text.parse_math": False,  # a $ in a user's text stays a $
    "axes.grid": True,
    "grid.color": "#e0e0e0",
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_drawing = threading.Lock()  # matplotlib's settings and fonts are shared by all threads


def as_data_url(figure: Figure) -> str:
    count = len(figure.panels)
    height = 0.5 + 1.2 * count if count > 1 else 3.6 if figure.equal_axes else 2.5
    output = io.BytesIO()
    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        canvas = Canvas(figsize=(WIDTH_IN, height), layout="constrained")
        plots = canvas.subplots(count, sharex=True, squeeze=False)[:, 0]
        for plot, panel in zip(plots, figure.panels, strict=True):
            lines = [_draw(plot, trace) for trace in panel.traces]
            plot.set_ylabel(panel.y.title)
            if panel.limits:
                plot.set_ylim(*panel.limits)
            if len(lines) > 1:
                labels = [trace.label for trace in panel.traces]
                columns = 2 if max(map(len, labels)) > 20 else 4
                plot.legend(
                    lines, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0
                )
            if figure.equal_axes:
                plot.set_aspect("equal", adjustable="datalim")
        plots[-1].set_xlabel(figure.x.title)
        if limits := figure.x.limits(figure.x_values):
            plots[-1].set_xlim(*limits)
        if figure.x.whole:
            plots[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        canvas.align_ylabels()
        canvas.savefig(output, format="svg", dpi=200, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(output.getvalue()).decode()}"


def _draw(plot: Any, trace: Trace) -> Any:
    colour = COLOURS[trace.series % len(COLOURS)]
    several = len(plot.lines) > 0
    return plot.plot(
        trace.x,
        [float("nan") if value is None else value for value in trace.y],
        color=colour,
        linewidth=0.7,
        linestyle=DASHES[trace.series % len(DASHES) * several]
        if trace.style in ("line", "joined")
        else "none",
        marker="none" if trace.style == "line" else MARKERS[trace.series % len(MARKERS)],
        markersize=3.5,
        markeredgewidth=0.7,
        markerfacecolor="none" if trace.style == "hollow" else colour,
        rasterized=trace.style != "line" and len(trace.x) > DENSE,
    )[0]
