"""Keeps each cell's health in step with its cycles and RPTs. It needs no file, so it is done at once."""

from dataclasses import replace
from statistics import median
from typing import Any

from django.db.models import Count, Max, Q

from cells.models import Cell
from cyclerdata.metrics.ageing.fade import alike
from cyclerdata.metrics.life.health import FORMATION_CYCLES, NEARLY_NOMINAL, Cycling, Point, health_of
from cyclerdata.metrics.result import Result
from lims.numbers import quantity
from lims.projects.models import Project
from lims.version import VERSION
from protocols.library.ratings import own_ratings
from protocols.life.breaks import breaks_in
from protocols.life.first_files import signs_before, voided_files
from protocols.life.models import CellLife, LifeCycle, Role, with_capacity
from protocols.rpt.models import Rpt

# A new cell gives nearly its nominal capacity up to this rate, and from this temperature.
RATED_C_RATE, RATED_FROM_C = 1.1, 15
SAME_CAPACITY = 0.95
_TOLD = (
    "label",
    "unit",
    "formula",
    "source",
    "revision",
    "value",
    "reason",
    "remark",
    "conditions",
    "parameters",
)


def refresh_health(cell: Cell) -> None:
    """To be called within `changing_rpts`."""
    values = health_values(cell)
    if CellLife.objects.filter(cell=cell).values(*values).first() != values:
        CellLife.objects.update_or_create(cell=cell, defaults=values)


def health_values(cell: Cell) -> dict[str, Any]:
    """For the fields of a `CellLife`."""
    columns = ("life_cycle", "capacity_ah", "discharge_end_v", "charge_end_v", "started_at")
    rows = list(with_capacity(cell.life_cycles.filter(comparable=True)).values_list(*columns))
    counts = cell.life_cycles.aggregate(
        cycles=Count("pk"),
        runs=Count("run", distinct=True),
        irregular_cycles=Count("pk", filter=Q(role=Role.IRREGULAR)),
        undated_runs=Count("run", distinct=True, filter=Q(started_at=None)),
        earlier=Count("pk", filter=Q(role=Role.REGULAR, life_cycle__lt=rows[0][0] if rows else 0)),
        later=Count("pk", filter=Q(role=Role.REGULAR, life_cycle__gt=rows[-1][0] if rows else 0)),
    )
    ends_v = ([row[column] for row in rows if row[column] is not None] for column in (2, 3))
    low_v, high_v = (median(own) if own else None for own in ends_v)
    breaks = list(breaks_in(cell.life_cycles.all())) if counts.pop("runs") > 1 else []
    first = cell.life_cycles.filter(life_cycle=rows[0][0]).first() if rows else None
    cycling = Cycling(
        [Point(*row[:2]) for row in rows],
        low_v,
        high_v,
        counts.pop("later"),
        counts.pop("earlier"),
        breaks[0].after_cycle if breaks else None,
        slowest_a=min(filter(None, (first.charge_a, first.discharge_a)), default=None) if first else None,
        first_efficiency=first.coulombic_efficiency if first else None,
    )
    ratings = own_ratings(cell)
    cycling = replace(cycling, begins_late=_late_beginning(cell, cycling.is_full(ratings)))
    # An update may have begun before the limit was changed.
    limit_percent = Project.objects.values_list("end_of_life_capacity_percent", flat=True).get(
        pk=cell.project_id
    )
    health = health_of(rpt_points(cell), cycling, ratings, limit_percent)
    return {
        **counts,
        **{one.quantity: _as_stored(one) for one in health.results},
        "basis": health.basis or "",
        "sustained_capacity_ah": health.sustained_ah,
        "latest_at": rows[-1][-1] if rows else None,
        "provenance": {one.quantity: _provenance(one) for one in health.results},
    }


def _late_beginning(cell: Cell, are_full: bool) -> str:
    """What shows that its first files may be missing, unless a report of the new cell agrees with them."""
    cycles = list(with_capacity(cell.life_cycles.all())[:FORMATION_CYCLES])
    if not cycles:
        return ""
    most_ah = max(one.capacity_ah for one in cycles)
    signs = [sign.words for sign in signs_before(cycles[0].run, voided_files(cell))]
    is_rated = are_full and any(one.comparable and _allows_nominal(one, cell) for one in cycles)
    if is_rated and most_ah < NEARLY_NOMINAL * cell.nominal_capacity_ah:
        found, nominal = quantity(most_ah, "Ah", 3), quantity(cell.nominal_capacity_ah, "Ah", 3)
        signs.append(f"the first cycles give at most {found}, of a nominal {nominal}")
    when_new = cell.rpts.counting().filter(origin=Rpt.Origin.REPORTED, week=0)
    if not signs or when_new.filter(capacity_ah__lte=most_ah / SAME_CAPACITY).exists():
        return ""
    return signs[0]


def _allows_nominal(cycle: LifeCycle, cell: Cell) -> bool:
    is_warm = cycle.temperature_c is None or cycle.temperature_c >= RATED_FROM_C
    return is_warm and 0 < (cycle.discharge_a or 0) <= RATED_C_RATE * cell.nominal_capacity_ah


def _as_stored(result: Result) -> float | None:
    return int(result.value) if result.value is not None and result.method.unit == "cycles" else result.value


def _provenance(result: Result) -> dict[str, Any]:
    told = result.as_json()
    return {name: told[name] for name in _TOLD} | {"software_version": VERSION}


def rpt_points(cell: Cell) -> list[Point]:
    """Under the conditions that most of them share. Of those before any ageing, only the last counts."""
    capacities = cell.results.counting().filter(
        quantity="capacity_ah", headline=True, rpt__isnull=False, value__gt=0, comparable=True
    )
    rows = list(
        capacities.order_by("rpt__performed_at", "rpt").values(
            "value", "conditions", "rpt", "rpt__week", "rpt__cycles"
        )
    )
    if not rows:
        return []
    candidates = {str(row["conditions"]): row["conditions"] for row in reversed(rows)}.values()
    rows = max(([row for row in rows if alike(row["conditions"], one)] for one in candidates), key=len)
    fresh = [place for place, row in enumerate(rows) if not row["rpt__week"]]
    ends = dict(cell.life_cycles.exclude(rpt=None).values_list("rpt").annotate(Max("life_cycle")).order_by())
    return [
        Point(ends.get(row["rpt"], row["rpt__cycles"]), row["value"] or 0, row["rpt"])
        for place, row in enumerate(rows)
        if place not in fresh[:-1]
    ]


def life_of(cell: Cell) -> CellLife:
    """A cell with no file and no RPT has none stored."""
    return CellLife.objects.filter(cell=cell).first() or CellLife(cell=cell, **health_values(cell))
