"""The inspections of a lot, a delivery or a project."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cells.comparisons import QUANTITIES, value_of
from cells.models import CellType, Inspection, Photo
from cyclerdata.metrics.ageing.groups import spread_of
from lims.figures import Axis, Figure, Panel, Trace
from lims.records.models import STANDING
from reports.content.blocks import Block, figure, heading, key_fact, number, pictures, table
from reports.content.scope import Scope

PLOTTED = ("weight_g", "ocv_v", "impedance_re_mohm")
MOST_PICTURES = 30


def _on_arrival(scope: Scope) -> list[Inspection]:
    """Each cell's first with measurements, or its first at the receiver after a shipment."""
    found = Inspection.objects.filter(STANDING, cell__in=scope.cells).select_related("cell")
    if shipment := scope.report.shipment:
        found = found.filter(lab=shipment.receiver, inspected_at__gte=shipment.dispatched_at)
    first: dict[int, Inspection] = {}
    for one in found.order_by("cell__serial", "inspected_at", "pk"):
        if one.has_measurements:
            first.setdefault(one.cell_id, one)
    return list(first.values())


def inspections(scope: Scope) -> Iterator[Block]:
    first = _on_arrival(scope)
    others = Inspection.objects.filter(STANDING, cell__in=scope.cells).exclude(flags=[])
    if shipment := scope.report.shipment:
        others = others.filter(lab=shipment.receiver, inspected_at__gte=shipment.dispatched_at)
    flagged = list(others.select_related("cell__lab").order_by("cell__serial", "inspected_at", "pk"))
    if not (first or flagged):
        return
    flagged_cells = len({one.cell_id for one in flagged})
    yield key_fact(
        f"Measured on arrival: {len(first)} of {scope.counted(scope.cells.count())}.",
        f"Flagged at an inspection: {flagged_cells}." if flagged_cells else "No cell was flagged.",
    )
    has_nominals = scope.in_first_words or any(kind.nominals for kind in scope.cell_types)
    by_type = defaultdict(list)
    for one in first:
        by_type[one.cell.cell_type_id].append(one)
    yield table(
        "Measurements on arrival" + ", against the data sheet" * has_nominals,
        ("Type", "Quantity", "Nominal", "n", "Mean", "SD", "Lowest", "Highest"),
        (row for kind in scope.cell_types for row in _statistics(kind, by_type[kind.pk])),
        "A value is flagged if it lies outside the nominal tolerance, or far from the rest of its lot.",
    )
    rows = [
        (one.cell, one.cell.day_of(one.inspected_at), " ".join(flag["message"] for flag in one.flags))
        for one in flagged
    ]
    yield table(
        "Departures" if scope.in_first_words else "Flagged inspections",
        ("Cell", "Inspected", "Finding"),
        rows,
        flagged=range(len(rows)),
    )
    damage = Photo.objects.filter(inspection__in=flagged, view=Photo.View.DAMAGE)[:MOST_PICTURES]
    yield pictures("Damage that was found", ((one.thumbnail, str(one.inspection.cell)) for one in damage))
    for one in first:
        if one.source:
            scope.rests_on("Inspections", str(one.source), one.source.file)
    for kind in () if scope.in_brief else scope.cell_types:
        if by_type[kind.pk]:
            yield from _cell_by_cell(scope, kind, by_type[kind.pk])


def _measured(found: Sequence[Inspection]) -> dict[str, list[float]]:
    values = {name: [v for one in found if (v := value_of(one, name)) is not None] for name in QUANTITIES}
    return {name: own for name, own in values.items() if own}


def _statistics(kind: CellType, found: Sequence[Inspection]) -> Iterator[tuple[object, ...]]:
    for name, values in _measured(found).items():
        spread, (label, unit) = spread_of(values), QUANTITIES[name]
        yield (
            *(kind, f"{label} ({unit})", kind.nominals.get(name), spread.n, number(spread.mean)),
            *(number(spread.sd, 2), number(min(values)), number(max(values))),
        )


def _cell_by_cell(scope: Scope, kind: CellType, found: Sequence[Inspection]) -> Iterator[Block]:
    names = list(_measured(found))
    yield heading(f"Cells of type {kind}")
    plotted = [name for name in PLOTTED if name in names]
    if plotted and len(found) > 1:
        labels = ("As expected" if scope.in_first_words else "Not flagged", "Flagged")
        panels = [_panel(kind, name, found, labels) for name in plotted]
        has_limits = scope.in_first_words or any(kind.nominals.get(name) for name in plotted)
        drawing = Figure(Axis("Cell, by its number in the table", whole=True), panels)
        yield figure(
            f"Cells of type {kind} on arrival" + ". Dashed lines are the tolerance" * has_limits, drawing
        )
    yield table(
        f"Each cell of type {kind} on arrival",
        ("No.", "Cell", "Lot", *("{} ({})".format(*QUANTITIES[name]) for name in names), "Flagged"),
        (
            (index, one.cell, one.cell.lot, *(number(value_of(one, name)) for name in names), bool(one.flags))
            for index, one in enumerate(found, 1)
        ),
        flagged=[index for index, one in enumerate(found) if one.flags],
    )


def _panel(kind: CellType, name: str, found: Sequence[Inspection], labels: Sequence[str]) -> Panel:
    traces = []
    for series, label in enumerate(labels):
        own = [
            (index, value)
            for index, one in enumerate(found, 1)
            if (value := value_of(one, name)) is not None
            and any(flag["field"] == name for flag in one.flags) == bool(series)
        ]
        if own:
            traces.append(Trace(label, [x for x, _ in own], [y for _, y in own], "points", series))
    if nominal := kind.nominals.get(name):
        for limit in (nominal.value - nominal.tolerance, nominal.value + nominal.tolerance):
            traces.append(Trace("Limit", [0.5, len(found) + 0.5], [limit] * 2, "dashed", 6, in_legend=False))
    return Panel(Axis(*QUANTITIES[name]), traces)
