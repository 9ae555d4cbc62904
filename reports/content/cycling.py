"""Capacity over all cycles, and the health that follows from it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from django.db.models import Count

from cells.models import Cell
from cells.specific import MASS, basis_for, for_cell
from cyclerdata.metrics.life.health import BEGINS_LATE, MAY_BE_FORMATION, METHODS, OTHER_CONDITIONS
from lims.figures import COLOURS, Axis, Figure, Panel, Trace
from lims.numbers import prefixed, quantity
from protocols.life.figures import capacity_figure
from protocols.life.models import CellLife, LifeCycle, Role, with_capacity
from reports.content.blocks import Block, counted, facts, figure, heading, key_fact, number, table, text
from reports.content.scope import Scope

MOST_IN_BRIEF = 40  # cells that a deliverable lists one by one
_DOUBTS = {OTHER_CONDITIONS: "¶", BEGINS_LATE: "†", MAY_BE_FORMATION: "‡"}
MOST_REASONS = 10


def _rests_on(scope: Scope, lives: Sequence[CellLife]) -> None:
    scope.uses_tests = True
    cycles = LifeCycle.objects.filter(cell__in=[life.cell_id for life in lives])
    scope.runs |= set(cycles.order_by().values_list("run", flat=True).distinct())
    scope.set_aside += [
        (
            life.cell,
            f"{counted(life.irregular_cycles, 'irregular cycle')}.",
            "See the table “Irregular cycles”.",
        )
        for life in lives
        if life.irregular_cycles
    ]
    for name, method in METHODS.items():
        if any(getattr(life, name) is not None for life in lives):
            scope.methods.setdefault(f"{method.label}, of a cell's life", (method.formula, method.source))


def over_all_cycles(scope: Scope) -> Iterator[Block]:
    curves: dict[int, list[tuple[int, float]]] = defaultdict(list)
    regular = with_capacity(LifeCycle.objects.filter(cell__in=scope.cells, role=Role.REGULAR))
    for cell, *point in regular.values_list("cell", "life_cycle", "capacity_ah"):
        curves[cell].append((point[0], point[1]))
    # A single cycle between two check-ups, such as the one that sets the SOC for storage, is no cycling.
    cycled = [cell for cell, own in curves.items() if any(b[0] == a[0] + 1 for a, b in pairwise(own))]
    if not (
        lives := list(
            CellLife.objects.filter(cell__in=cycled).select_related("cell").order_by("cell__serial")
        )
    ):
        return
    _rests_on(scope, lives)
    yield heading("Capacity over all cycles")
    yield key_fact(*_summary(lives))
    if aside := sum(life.irregular_cycles for life in lives):
        yield text(
            f"The curves show regular cycles, and leave out {counted(aside, 'irregular cycle')}.",
            "An irregular cycle ran under other conditions than the cycles around it.",
            "A low capacity alone never makes a cycle irregular.",
        )
    rows = {
        seat.cell_id: str(row.group) for board in scope.boards for row in board.rows for seat in row.seats
    }
    for kind in scope.cell_types:
        if own := [life.cell for life in lives if life.cell.cell_type_id == kind.pk]:
            drawing = _curves(own, curves, rows, kind.nominal_capacity_ah)
            subject = own[0] if len(own) == 1 else f"{len(own)} cells of type {kind}"
            yield figure(f"{drawing.panels[0].y.label} in each regular cycle of {subject}", drawing)
    if not scope.in_brief or len(lives) <= MOST_IN_BRIEF:
        yield _each_cell(scope, lives)
    yield _set_aside([life.cell for life in lives])


def _summary(lives: Sequence[CellLife]) -> Iterator[str]:
    most = max(life.cycles for life in lives)
    if len(lives) == 1:
        yield f"{lives[0].cell} has made {counted(most, 'cycle')}."
    else:
        yield f"{len(lives)} cells have been cycled, for up to {most} cycles."
    if health := [life.soh_percent for life in lives if life.soh_percent is not None]:
        yield f"The latest capacity is {span(health, '.1f')} % of the first."
    if ends := [life.end_of_life_cycle for life in lives if life.end_of_life_cycle is not None]:
        who = "It" if len(lives) == 1 else counted(len(ends), "cell")
        yield f"{who} reached the end of life, at cycle {span(ends, 'd')}."


def span(values: Sequence[float], form: str) -> str:
    return " to ".join(dict.fromkeys(format(value, form) for value in (min(values), max(values))))


def _curves(
    cells: Sequence[Cell], curves: dict[int, list[tuple[int, float]]], rows: dict[int, str], nominal_ah: float
) -> Figure:
    """A colour for each cell, else for each matrix row, else for each lot, as far as there are colours."""
    ways = (
        [str(cell) for cell in cells],
        [rows.get(cell.pk, "") for cell in cells],
        [cell.lot and f"Lot {cell.lot}" for cell in cells],
    )
    labels = next((own for own in ways if any(own) and len(set(own)) <= len(COLOURS)), [""] * len(cells))
    factor, unit = prefixed(nominal_ah, "Ah")
    basis, order, traces = basis_for(cells), list(dict.fromkeys(labels)), []
    for place, (cell, label) in enumerate(zip(cells, labels, strict=True)):
        if basis and (amount := basis.of(cell)):
            unit, factor = basis.converting("Ah", amount)
        x, y = [cycle for cycle, _ in curves[cell.pk]], [ah * factor for _, ah in curves[cell.pk]]
        is_named = len(order) > 1 and labels.index(label) == place
        traces.append(Trace(label or "Others", x, y, "line", order.index(label), in_legend=is_named))
    way = "Charge" if cells[0].cell_type.is_anode else "Discharge"
    return Figure(Axis("Cycle", whole=True), [Panel(Axis(way, unit), traces)])


def _each_cell(scope: Scope, lives: Sequence[CellLife]) -> Block:
    def source(life: CellLife) -> str:
        limit = life.provenance["end_of_life_cycle"]["parameters"]
        marks = ["§"] if limit.get("limit_base") == "first" else []
        marks += [
            mark for name, mark in _DOUBTS.items() if name in life.provenance["soh_percent"]["parameters"]
        ]
        return {"rpts": "RPTs", "cycles": "Cycles"}.get(life.basis, "No capacity") + "".join(marks)

    sources = [source(life) for life in lives]
    notes = {
        "": "SOH is the latest capacity over the first. The end of life is the cycle at which the "
        f"capacity fell below {scope.project.end_of_life_capacity_percent:g} % of the nominal one; "
        "between RPTs it is interpolated.",
        "§": "§ Its cycles do not span the voltage window, so the limit refers to its first capacity.",
        "¶": "¶ Its earliest or latest cycles ran under other conditions, and are not compared.",
        "†": "† Its first files may be missing, so its SOH may be too high.",
        "‡": "‡ Its cycles so far may be formation.",
    }
    return table(
        "The life of each cell",
        (
            "Cell",
            "Cycles",
            "Irregular",
            "First (Ah)",
            "Latest (Ah)",
            "SOH (%)",
            "End of life",
            "Knee",
            "From",
        ),
        (
            (
                *(life.cell, life.cycles, life.irregular_cycles),
                *(
                    number(life.first_capacity_ah),
                    number(life.latest_capacity_ah),
                    number(life.soh_percent, 3),
                ),
                *(life.end_of_life_cycle, life.knee_cycle, own),
            )
            for life, own in zip(lives, sources, strict=True)
        ),
        " ".join(note for mark, note in notes.items() if mark in "".join(sources)),
    )


def _set_aside(cells: Sequence[Cell]) -> Block:
    irregular = LifeCycle.objects.filter(cell__in=cells, role=Role.IRREGULAR)
    reasons = list(
        irregular.values("irregular_reason")
        .annotate(count=Count("pk"), cells=Count("cell", distinct=True), overruled=Count("overruling"))
        .order_by("-count", "irregular_reason")
    )
    others = sum(one["count"] for one in reasons[MOST_REASONS:])
    return table(
        "Irregular cycles",
        ("Reason", "Cycles", "Cells", "Set aside by a person"),
        (
            (
                one["irregular_reason"],
                one["count"],
                one["cells"] if len(cells) > 1 else None,
                one["overruled"] or None,
            )
            for one in reasons[:MOST_REASONS]
        ),
        f"And {counted(others, 'cycle')} for other reasons." if others else "",
    )


def _with_specific(capacity_ah: float, cell: Cell) -> str:
    specific = MASS.in_milli(capacity_ah, cell)
    return quantity(capacity_ah, "Ah") + (f" ({quantity(specific, 'mAh/g')})" if specific else "")


def of_one_cell(scope: Scope, cell: Cell) -> Iterator[Block]:
    if not (life := CellLife.objects.filter(cell=cell, cycles__gt=0).first()):
        return
    life.cell = cell
    _rests_on(scope, [life])
    yield key_fact(*_summary([life]))
    told = life.provenance

    def capacity(name: str) -> str:
        value, cycle = getattr(life, name), told[name]["conditions"].get("life_cycle")
        return "" if value is None else quantity(value, "Ah") + (f", at cycle {cycle}" if cycle else "")

    def cycle(name: str) -> str:
        value = getattr(life, name)
        return (
            str(told[name]["reason"]) if value is None else f"Cycle {value}. {told[name]['remark']}".strip()
        )

    if (cell.active_mass_g or cell.cell_type.half_cell) and (first := life.first_cycle):
        yield facts(
            [
                ("First-cycle efficiency", quantity(100 * first.coulombic_efficiency, "%")),
                ("Discharge of cycle 1", _with_specific(first.discharge_ah, cell)),
                ("Charge of cycle 1", _with_specific(first.charge_ah, cell)),
            ]
        )
    if life.basis:
        yield facts(
            [
                ("Health is from", life.get_basis_display()),
                ("First capacity", capacity("first_capacity_ah")),
                ("Latest capacity", capacity("latest_capacity_ah")),
                ("Remark", told["latest_capacity_ah"]["remark"]),
                ("End of life", cycle("end_of_life_cycle")),
                ("Knee", cycle("knee_cycle")),
            ]
        )
    else:
        yield text(told["soh_percent"]["reason"])
    if drawing := capacity_figure(life):
        yield figure(f"Capacity of {cell} over all its cycles", for_cell(drawing, cell))
    yield _set_aside([cell])
