import io
from itertools import combinations

from matplotlib.figure import Figure as Canvas
from matplotlib.text import Annotation

from lims.figures import Axis, Figure, Mark, Panel, Trace
from lims.figures.paper import as_image


def test_labels_of_events_and_titles_of_axes_never_overprint(monkeypatch):
    titles = (
        "Voltage",
        "Temperature of the cell's surface",
        "Force on the nail",
        "Pressure in the chamber",
        "Mass",
    )
    panels = [Panel(Axis(title, "unit"), [Trace(title, [0, 100], [0, 1])]) for title in titles]
    marks = [Mark(f"Onset of event number {at}", at) for at in (50, 50.1, 50.2, 50.3, 51, 98, 99)]
    boxes, save = [], Canvas.savefig

    def measure(canvas, *_, **options):
        save(canvas, io.BytesIO(), format="png", dpi=canvas.dpi)
        texts = [
            *canvas.findobj(Annotation),
            *(plot.yaxis.label for plot in canvas.axes if plot.get_ylabel()),
        ]
        boxes.extend(text.get_window_extent() for text in texts)
        assert all(box.x0 >= 0 and box.x1 <= canvas.bbox.x1 for box in boxes)

    monkeypatch.setattr(Canvas, "savefig", measure)
    as_image(Figure(Axis("Time", "s"), panels, marks=marks), "png")
    assert len(boxes) == len(titles) + len(marks)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_band_without_a_label_has_no_tick_above_the_plot(monkeypatch):
    ticks = []
    monkeypatch.setattr(Canvas, "savefig", lambda canvas, *_, **__: ticks.extend(canvas.axes[0].lines))
    panels = [Panel(Axis("Cells"), [Trace("Pass", [1, 4], [1, 1])])]
    as_image(Figure(Axis("Capacity", "Ah"), panels, marks=[Mark("", 1.5, 2.5), Mark("Minimum", 2)]), "png")
    assert [one.get_xdata()[0] for one in ticks] == [2]
