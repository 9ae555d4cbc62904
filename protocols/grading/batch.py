"""Second-life grades of a batch, from each cell's latest capacity."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from cells.clearance import clearances_of
from cells.models import Cell, CellType
from cells.specific import AREA, MASS
from cyclerdata.metrics import grading
from cyclerdata.metrics.ageing.fade import soh_percent
from lims.figures import Axis, Figure, Panel, Trace
from protocols.grading.study import accelerated_results, references_of
from protocols.life.models import CellLife
from protocols.rpt.models import StoredResult
from protocols.rpt.placing import moment_of

GRADES = {"remanufacture": "Remanufacture", "reuse": "Reuse in storage", "recycle": "Recycle"}
BASES = {"nominal": "The nominal capacity", "first": "The cell's first capacity"}


@dataclass(frozen=True)
class Graded:
    cell: Cell
    capacity: StoredResult | None = None
    soh_percent: float | None = None
    grade: str = ""
    remark: str = ""
    cycle_ah: float | None = None  # of its latest regular cycle, where that counts in place of a result

    @property
    def capacity_ah(self) -> float | None:
        return self.capacity.value if self.capacity else self.cycle_ah

    @property
    def specific(self) -> dict[str, float | None]:
        return {
            f"capacity_mah_{basis.ending}": basis.in_milli(self.capacity_ah, self.cell)
            for basis in (MASS, AREA)
        }

    @property
    def label(self) -> str:
        return GRADES.get(self.grade, "Not graded")

    @property
    def measured_by(self) -> str:
        if self.capacity is None:
            return "" if self.cycle_ah is None else "regular cycle"
        return f"{self.capacity.origin} RPT" if self.capacity.rpt_id else "accelerated test"

    def as_json(self) -> dict[str, Any]:
        return {
            "cell": self.cell.serial,
            "lot": self.cell.lot,
            "capacity_ah": self.capacity_ah,
            "result": self.capacity and self.capacity.pk,
            **{name: getattr(self, name) for name in ("measured_by", "soh_percent", "grade", "remark")},
        }


def _moment(result: StoredResult) -> datetime:
    if result.rpt:
        return result.rpt.performed_at
    assert result.run
    return moment_of(result.run, result.run.start_s or 0)


class Batch:
    def __init__(self, cell_type: CellType, lot: str, base: str, remanufacture: float, reuse: float) -> None:
        self.cell_type, self.base, self.limits = cell_type, base, (remanufacture, reuse)
        capacities = references_of(cell_type)
        for result in accelerated_results(cell_type):
            if result.quantity == grading.CAPACITY.quantity:
                capacities[result.cell].append(result)
        cells = cell_type.cells.filter(voided_at=None, **({"lot": lot} if lot else {}))
        self._clearances = clearances_of(cells)
        self._lives = CellLife.objects.filter(cell__cell_type=cell_type).in_bulk()
        graded = (self._graded(cell, sorted(capacities[cell], key=_moment)) for cell in cells)
        self.cells = [self._unless_in_doubt(one) for one in graded]

    def _unless_in_doubt(self, graded: Graded) -> Graded:
        """An SOH that may be too high earns no second life."""
        life = self._lives.get(graded.cell.pk)
        if self.base == "first" and graded.grade and graded.grade != "recycle" and life and life.soh_doubt:
            return replace(graded, grade="", remark=life.soh_doubt)
        return graded

    def _graded(self, cell: Cell, capacities: list[StoredResult]) -> Graded:
        life = self._lives.get(cell.pk)
        life = life if life and life.basis == CellLife.Basis.CYCLES else None
        if life and not (capacities and life.latest_at and life.latest_at < _moment(capacities[-1])):
            return self._by_cycles(cell, life)
        if not capacities:
            return Graded(cell, remark="No capacity has been measured.")
        latest = capacities[-1]
        if self.base == "first" and len(capacities) < 2:
            return Graded(cell, latest, remark="It has no earlier capacity to compare with.")
        base_ah = capacities[0].value if self.base == "first" else cell.nominal_capacity_ah
        soh = soh_percent(latest.value or 0, base_ah or 1)
        if self._clearances[cell.pk].defects:
            return Graded(cell, latest, soh, "recycle", "It is damaged, whatever its capacity.")
        cold = latest.conditions.get("temperature_c", 25) <= grading.COLD_C
        remark = "Measured cold, which understates its capacity." * cold
        return Graded(cell, latest, soh, grading.grade_of(soh, *self.limits), remark)

    def _by_cycles(self, cell: Cell, life: CellLife) -> Graded:
        """For a cell whose regular cycles are later than any other capacity."""
        latest_ah, soh = life.latest_capacity_ah, life.soh_percent
        if self.base == "nominal":
            if not life.has_full_cycles:
                remark = "Its cycles do not span its voltage window, so they understate its capacity."
                return Graded(cell, remark=remark, cycle_ah=latest_ah)
            soh = soh_percent(latest_ah, cell.nominal_capacity_ah)
        if soh is None:
            return Graded(cell, remark="It has no earlier capacity to compare with.", cycle_ah=latest_ah)
        if self._clearances[cell.pk].defects:
            return Graded(cell, None, soh, "recycle", "It is damaged, whatever its capacity.", latest_ah)
        remark = (
            life.provenance["latest_capacity_ah"]["remark"]
            or "Measured at the rate and temperature of its cycling."
        )
        return Graded(cell, None, soh, grading.grade_of(soh, *self.limits), remark, latest_ah)

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(one.label for one in self.cells)
        return {label: counts[label] for label in (*GRADES.values(), "Not graded")}

    @property
    def figure(self) -> Figure | None:
        ranked = sorted((one for one in self.cells if one.grade), key=lambda one: -(one.soh_percent or 0))
        traces = []
        for series, (grade, label) in enumerate(GRADES.items()):
            if own := [(rank, one) for rank, one in enumerate(ranked, 1) if one.grade == grade]:
                ranks, health = [rank for rank, _ in own], [one.soh_percent for _, one in own]
                links = [one.cell.get_absolute_url() for _, one in own]
                traces.append(Trace(label, ranks, health, "points", series, links=links))
        ends = [0.5, len(ranked) + 0.5]
        traces += [Trace("Limit", ends, [limit] * 2, "dashed", 6, in_legend=False) for limit in self.limits]
        return (
            Figure(Axis("Cells, from the best", whole=True), [Panel(Axis("SOH", "%"), traces)])
            if ranked
            else None
        )

    def as_json(self) -> dict[str, Any]:
        return {"base": self.base, "cells": [one.as_json() | one.specific for one in self.cells]}

    def rows(self) -> Iterator[list[Any]]:
        yield from ([*one.as_json(), "soh_base", *one.specific] for one in self.cells[:1])
        yield from ([*one.as_json().values(), self.base, *one.specific.values()] for one in self.cells)
