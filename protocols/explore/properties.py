"""What cells can be coloured and grouped by. To offer more, add a function to `SOURCES`."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.db.models import OuterRef, Subquery
from django.db.models.functions import JSONArray

from cells.models import Cell, Inspection
from lims.custom.models import CustomField
from lims.names import label_and_unit
from lims.numbers import as_entered
from lims.records.models import STANDING
from protocols.life.models import LifeCycle
from protocols.matrix.models import Seat
from protocols.testing.conditions import level_of
from protocols.testing.models import CellTest

NOT_STATED = "Not stated"
_OWN = {
    "cell": ("Cell", "serial"),
    "cell_type": ("Cell type", "cell_type.code"),
    "lot": ("Lot", "lot"),
    "lab": ("Lab", "lab"),
    "project": ("Project", "project"),
    "chemistry": ("Chemistry", "cell_type.chemistry"),
    "manufacturer": ("Manufacturer", "cell_type.manufacturer"),
    "format": ("Format", "cell_type.format"),
    "manufactured_on": ("Date of manufacture", "manufactured_on"),
    "state": ("State", "state"),
}


@dataclass(frozen=True)
class Property:
    name: str  # in a view's address; one that only some cells have is written "kind.name"
    label: str
    values: Mapping[int, str]  # by cell

    def groups(self, cells: Iterable[Cell]) -> dict[str, list[Cell]]:
        """In the order of their values, with 2 before 10."""
        found = defaultdict(list)
        for cell in cells:
            found[self.values.get(cell.pk) or NOT_STATED].append(cell)
        return {label: found[label] for label in sorted(found, key=_in_order)}


def _in_order(label: str) -> tuple[bool, list[Any]]:
    words = re.split(r"((?:^-)?[0-9]+(?:\.[0-9]+)?)", label.casefold())
    return label == NOT_STATED, [float(word) if place % 2 else word for place, word in enumerate(words)]


def _joined(name: str, label: str, pairs: Iterable[tuple[int, str]]) -> Property:
    """A cell with several values is in the group of those that have the same ones."""
    values = defaultdict(set)
    for cell, value in pairs:
        values[cell].add(value)
    return Property(name, label, {pk: " + ".join(sorted(own, key=_in_order)) for pk, own in values.items()})


def _conditions(kind: str, rows: Sequence[tuple[int, dict[str, float]]]) -> Iterator[Property]:
    for name in sorted({name for _, conditions in rows for name in conditions}):
        levels = ((cell, level_of(name, own[name])) for cell, own in rows if name in own)
        yield _joined(f"{kind}.{name}", f"{label_and_unit(name)[0]} of the {kind}", levels)


def _of_cells(cells: Sequence[Cell]) -> Iterator[Property]:
    for name, (label, path) in _OWN.items():
        values = {cell.pk: str(attrgetter(path)(cell) or "") for cell in cells}
        if name == "cell" and len(set(values.values())) < len(cells):
            values = {cell.pk: f"{cell} of {cell.project}" for cell in cells}
        yield Property(name, label, values)
    yield Property("all", "All together", {cell.pk: "All cells" for cell in cells})


def _of_matrices(cells: Sequence[Cell]) -> Iterator[Property]:
    seats = Seat.objects.counting().filter(cell__in=cells, group__matrix__voided_at=None)
    rows = list(seats.values_list("cell", "group__matrix__name", "group__label", "group__conditions"))
    several = len({matrix for _, matrix, _, _ in rows}) > 1
    yield _joined("matrix", "Matrix", (row[:2] for row in rows))
    labels = ((cell, f"{label} of {matrix}" if several else label) for cell, matrix, label, _ in rows)
    yield _joined("row", "Matrix row", labels)
    yield from _conditions("row", [(row[0], row[3]) for row in rows])


def _of_tests(cells: Sequence[Cell]) -> Iterator[Property]:
    tests = CellTest.objects.filter(STANDING, cell__in=cells)
    rows = list(tests.values_list("cell", "version__protocol__name", "conditions"))
    yield _joined("protocol", "Protocol", (row[:2] for row in rows))
    yield from _conditions("test", [(row[0], row[2]) for row in rows])


def _of_custom_fields(cells: Sequence[Cell]) -> Iterator[Property]:
    """A cell's are named "custom.NAME". Of its inspections, the latest value counts."""
    fields = CustomField.objects.filter(project__in={cell.project_id for cell in cells})
    if not (known := {(one.project_id, one.applies_to, one.name): one for one in fields}):
        return
    projects = {cell.pk: cell.project_id for cell in cells}
    of_cells = {"cell__in": cells, "voided_at": None, "custom__has_any_keys": [name for *_, name in known]}
    rows: dict[str, Iterable[tuple[int, dict[str, Any]]]] = {
        "cell": [(cell.pk, cell.custom) for cell in cells],
        "cell_type": [(cell.pk, cell.cell_type.custom) for cell in cells],
        "inspection": Inspection.objects.filter(**of_cells).values_list("cell", "custom"),
        "test": CellTest.objects.filter(**of_cells).values_list("cell", "custom"),
    }
    for kind, records in rows.items():
        values: dict[str, list[tuple[int, str]]] = defaultdict(list)
        labels = {}
        for cell, custom in records:
            for name, value in custom.items():
                if field := known.get((projects[cell], kind, name)):
                    labels[name] = (
                        str(field) if kind == "cell" else f"{field}, of the {kind.replace('_', ' ')}"
                    )
                    values[name].append((cell, field.shown(value)))
        for name, pairs in values.items():
            key = f"custom.{name}" if kind == "cell" else f"{kind}.custom.{name}"
            yield _joined(key, labels[name], dict(reversed(pairs)).items() if kind == "inspection" else pairs)


def _of_tags(cells: Sequence[Cell]) -> Iterator[Property]:
    yield _joined("tags", "Tags", ((cell.pk, tag) for cell in cells for tag in cell.tags))


def _rate(c_rate: float) -> str:
    """Rounded, so that cells of one setting share a value."""
    return as_entered(round(c_rate * 20) / 20 if c_rate > 0.23 else float(f"{c_rate:.1g}")) + "C"


def _of_cycles(cells: Sequence[Cell]) -> Iterator[Property]:
    """As the first regular cycle was run, so that they need no test to be entered."""
    first = LifeCycle.objects.filter(cell=OuterRef("pk"), comparable=True).order_by("life_cycle")
    read = first.values(read=JSONArray("charge_a", "discharge_a", "charge_end_v", "discharge_end_v"))
    known = Cell.objects.filter(pk__in=[cell.pk for cell in cells]).order_by()
    rows = dict(known.annotate(read=Subquery(read[:1])).values_list("pk", "read"))
    names = ("charge_rate", "discharge_rate", "charge_cut_off", "discharge_cut_off")
    for place, name in enumerate(names):
        values = {}
        for cell in cells:
            if rows.get(cell.pk) and (value := rows[cell.pk][place]) is not None:
                is_rate = name.endswith("rate")
                values[cell.pk] = (
                    _rate(abs(value) / cell.nominal_capacity_ah) if is_rate else f"{value:.2f} V"
                )
        label = name.replace("cut_off", "cut-off").replace("_", " ").capitalize()
        yield Property(name, f"{label}, as cycled", values)


SOURCES: list[Callable[[Sequence[Cell]], Iterable[Property]]] = [
    _of_cells,
    _of_custom_fields,
    _of_tags,
    _of_matrices,
    _of_tests,
    _of_cycles,
]


def properties_of(cells: Sequence[Cell]) -> dict[str, Property]:
    return {one.name: one for source in SOURCES for one in source(cells)}
