"""A figure as SVG for a PDF. Series differ in marker and dash too, so that they read in grey."""

import base64
import io
import math
import textwrap
import threading
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import matplotlib
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator, NullFormatter

from lims.figures import COLOURS, MARK_COLOUR, Figure, Panel, Trace, log_ticks

MARKERS = "o^sDvp*"
DASHES = ("-", "--", ":", "-.")
WIDTH_IN = 6.7
TALL_IN = 3.4
LEGEND_ROW_IN = 0.16
NOTE_ROW_IN = 0.12
MARK_ROW_IN = 0.15
LETTER_IN = 0.065  # the width of one, at most
NOTE_COLUMNS = 135
DAY_S = 86_400  # matplotlib counts days from 1970
DENSE = 3000  # points; more are drawn as dots of one path, which keeps the PDF quick to make and to open
STYLE: Any = {
    "font.size": 8,
    "svg.fonttype": "none",  # labels stay text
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
    return f"data:image/svg+xml;base64,{base64.b64encode(as_image(figure, 'svg')).decode()}"


def as_image(figure: Figure, kind: str, note: str = "") -> bytes:
    """`kind` is "svg" or "png". With a `note` below it, the image stands alone, and has a white ground."""
    lines = textwrap.wrap(note, NOTE_COLUMNS)
    if figure.x.zone:
        figure = replace(figure, panels=[_in_days(panel) for panel in figure.panels])
    count = len(figure.panels)
    height = (
        0.5 + max(min(1.2 * count, 3.5), 0.85 * count) if count > 1 else 3.2 if figure.equal_axes else 2.3
    )
    if figure.tall:
        height = TALL_IN + 0.5 * (count - 1)
    height += LEGEND_ROW_IN * sum(map(_legend_rows, figure.panels)) + NOTE_ROW_IN * len(lines)
    panel_in = height / sum(panel.weight for panel in figure.panels)
    places = _label_places(figure)
    strip_in = MARK_ROW_IN * (1 + max((row for row, _ in places), default=-1))
    output = io.BytesIO()
    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        canvas = Canvas(figsize=(WIDTH_IN, height + strip_in), layout="constrained")
        heights = [*([strip_in] if places else ()), *(panel.weight * panel_in for panel in figure.panels)]
        every = canvas.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        plots = every[-count:]
        for plot, panel in zip(plots, figure.panels, strict=True):
            _fill(plot, panel, is_named=figure.tall)
            if count > 1:  # or the titles of neighbouring panels would run into each other
                width = max(int(0.8 * panel.weight * panel_in / LETTER_IN), 11)
                plot.set_ylabel(textwrap.fill(panel.y.title, width, break_long_words=False))
            if figure.equal_axes:
                plot.set_aspect("equal", adjustable="datalim")
        plots[-1].set_xlabel(figure.x.title)
        if figure.x.log:
            plots[-1].set_xscale("log")
            _log_ticks(plots[-1].xaxis, figure.x_values)
        _mark(every, figure, places)
        if limits := figure.x.limits(figure.x_values):
            plots[-1].set_xlim(*limits)
        if figure.x.whole:
            plots[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if figure.x.zone:
            _date_ticks(plots[-1].xaxis, figure.x.zone)
        if lines:
            canvas.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=6.2, color="#444444")
        canvas.align_ylabels()
        options: Any = {"metadata": {"Date": None}} if kind == "svg" else {"dpi": 300}
        canvas.savefig(output, format=kind, transparent=not lines, **options)
    return output.getvalue()


def _in_days(panel: Panel) -> Panel:
    traces = [replace(one, x=[at / DAY_S for at in one.x]) for one in panel.traces]
    return replace(
        panel, traces=traces, bands=[replace(one, x=[at / DAY_S for at in one.x]) for one in panel.bands]
    )


def _log_ticks(axis: Any, values: Sequence[float]) -> None:
    """The default labels need maths text, which is switched off."""
    ticks = log_ticks(values)
    axis.set_major_locator(FixedLocator(list(ticks)))
    axis.set_major_formatter(FixedFormatter(list(ticks.values())))
    axis.set_minor_formatter(NullFormatter())


def _date_ticks(axis: Any, zone: tzinfo) -> None:
    locator = AutoDateLocator(zone)  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]


def _legend_columns(labels: Sequence[str]) -> int:
    return 2 if max(map(len, labels), default=0) > 20 else 4


def _legend_rows(panel: Panel) -> int:
    labels = [trace.label for trace in panel.traces if trace.in_legend]
    return math.ceil(len(labels) / _legend_columns(labels)) * (len(panel.traces) > 1)


def _fill(plot: Any, panel: Panel, *, is_named: bool) -> None:
    drawn = [(_draw(plot, trace), trace.label if trace.in_legend else "") for trace in panel.traces]
    for band in panel.bands:
        colour = COLOURS[band.series % len(COLOURS)]
        drawn.append(
            (plot.fill_between(band.x, band.low, band.high, color=colour, alpha=0.15, lw=0), band.label)
        )
    plot.set_ylabel(panel.y.title)
    if panel.y.log:
        plot.set_yscale("log")
        _log_ticks(plot.yaxis, [y for one in panel.traces for y in one.y if y])
    if panel.limits:
        plot.set_ylim(*panel.limits)
    if panel.y.whole:
        plot.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    if (len(drawn) > 1 or is_named) and (named := [pair for pair in drawn if pair[1]]):
        handles, labels = zip(*named, strict=True)
        columns = _legend_columns(labels)
        plot.legend(handles, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0)


def _label_places(figure: Figure) -> list[tuple[int, bool]]:
    """For each mark, the first row above the plot that has room for it, and whether it stands on its left."""
    xs = [*figure.x_values, *(mark.start for mark in figure.marks)] if figure.marks else [0]
    low, span = min(xs), (max(xs) - min(xs)) or 1
    taken: list[tuple[int, float, float]] = []
    places = []
    for mark in figure.marks:
        at, width = (mark.start - low) / span, (len(mark.label) + 2) * LETTER_IN / (0.8 * WIDTH_IN)
        start = at - width if at + width > 1 else at
        busy = {row for row, left, right in taken if left < start + width and start < right}
        row = min(set(range(len(busy) + 1)) - busy)
        taken.append((row, start, start + width))
        places.append((row, start < at))
    return places


def _mark(plots: Any, figure: Figure, places: Sequence[tuple[int, bool]]) -> None:
    """If there are marks, the first of `plots` is a strip for their labels."""
    if not places:
        return
    strip, rows = plots[0], 1 + max(row for row, _ in places)
    strip.set_axis_off()
    strip.set_ylim(rows, 0)
    ground = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
    for mark, (row, is_left) in zip(figure.marks, places, strict=True):
        for plot in plots[1:]:
            if mark.end is None:
                plot.axvline(mark.start, color=MARK_COLOUR, linewidth=0.7, linestyle=":")
            else:
                plot.axvspan(mark.start, mark.end, color=MARK_COLOUR, alpha=0.18)
        if not mark.label:
            continue
        strip.plot([mark.start] * 2, [row + 0.1, rows], color=MARK_COLOUR, linewidth=0.7)
        label = strip.annotate(
            mark.label,
            (mark.start, row + 0.5),
            (-2 if is_left else 2, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            color=MARK_COLOUR,
            fontsize=7,
            bbox=ground,
        )
        label.set_in_layout(False)


def _numbers(values: Sequence[float | None]) -> list[float]:
    return [float("nan") if value is None else value for value in values]


def _draw(plot: Any, trace: Trace) -> Any:
    colour = trace.shade
    several = len(plot.lines) > 0 or bool(trace.group)
    dashes = {"line": DASHES[trace.series % len(DASHES) * several], "dashed": "--"}
    dashes["joined"] = dashes["steps"] = dashes["line"]
    if trace.style in ("points", "hollow") and len(trace.x) > DENSE:
        half = (max(trace.x) - min(trace.x)) / 2000  # a stroke of no length is not drawn
        x = [one for value in trace.x for one in (value - half, value + half, math.nan)]
        y = [one for value in _numbers(trace.y) for one in (value, value, math.nan)]
        return plot.plot(x, y, color=colour, linewidth=1.5, solid_capstyle="round")[0]
    if trace.spread:
        plot.errorbar(
            trace.x, _numbers(trace.y), _numbers(trace.spread), fmt="none", ecolor=colour, elinewidth=0.7
        )
    return plot.plot(
        trace.x,
        _numbers(trace.y),
        color=colour,
        linewidth=0.7 * trace.weight,
        drawstyle="steps-post" if trace.style == "steps" else "default",
        linestyle=dashes.get(trace.style, "none"),
        marker="none" if trace.style in ("line", "dashed", "steps") else MARKERS[trace.series % len(MARKERS)],
        markersize=3.5 * min(trace.weight, 1),
        markeredgewidth=0.7,
        markerfacecolor="none" if trace.style == "hollow" else colour,
    )[0]
