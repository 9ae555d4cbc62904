"""What is on record about a cell. Each kind is read when first needed, for a whole batch of cells."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from cells.models import Cell, Inspection
from lims.records.models import STANDING
from protocols.fits.ages import Age, Ages
from protocols.life.models import CellLife
from protocols.rpt.models import Rpt, StoredResult
from protocols.testing.models import CellTest
from safety.models import AbuseTest
from specifications.evidence.cycles import Cycles
from specifications.evidence.gaps import Gaps
from specifications.evidence.readings import Reading, setting_in_words
from specifications.quantities import Quantity, custom_quantities


def _by_cell(records: Iterable[Any]) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for one in records:
        found[one.cell_id].append(one)
    return found


class Batch:
    """Cells of one project."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells, self.ages = cells, Ages(cells)
        self._results: dict[str, dict[int, list[StoredResult]]] = {}

    def results(self, quantity: str) -> dict[int, list[StoredResult]]:
        if quantity not in self._results:
            stored = StoredResult.objects.counting().filter(cell__in=self.cells, quantity=quantity)
            self._results[quantity] = _by_cell(stored.select_related("rpt").defer("curve", "files"))
        return self._results[quantity]

    def _standing(self, model: Any, *order: str) -> Any:
        return model.objects.filter(STANDING, cell__in=self.cells).order_by(*order, "pk")

    @cached_property
    def custom_quantities(self) -> dict[str, Quantity]:
        return {one.key: one for one in custom_quantities(self.cells[0].project)}

    @cached_property
    def lives(self) -> dict[int, CellLife]:
        return {one.pk: one for one in CellLife.objects.filter(cell__in=self.cells)}

    @cached_property
    def rpts(self) -> dict[int, list[Rpt]]:
        return _by_cell(self._standing(Rpt, "performed_at"))

    @cached_property
    def inspections(self) -> dict[int, list[Inspection]]:
        return _by_cell(self._standing(Inspection, "inspected_at"))

    @cached_property
    def tests(self) -> dict[int, list[CellTest]]:
        return _by_cell(self._standing(CellTest).select_related("version__protocol"))

    @cached_property
    def abuse_tests(self) -> dict[int, list[AbuseTest]]:
        return _by_cell(self._standing(AbuseTest).select_related("cell__cell_type"))


class CellRecords:
    def __init__(self, batch: Batch, cell: Cell) -> None:
        self.batch, self.cell, self.cycles = batch, cell, Cycles(cell)

    def results(self, quantity: str) -> list[StoredResult]:
        """Those that count."""
        return self.batch.results(quantity)[self.cell.pk]

    def age_of(self, result: StoredResult) -> Age:
        return self.batch.ages.of(result)

    @property
    def life(self) -> CellLife | None:
        return self.batch.lives.get(self.cell.pk)

    @property
    def rpts(self) -> list[Rpt]:
        return self.batch.rpts[self.cell.pk]

    @cached_property
    def gaps(self) -> Gaps:
        counting = [one for one in self.rpts if not one.is_excluded]
        return Gaps(self.cycles, counting, self.batch.tests[self.cell.pk])

    @property
    def began_aged(self) -> bool:
        """After ageing that has no files here, its cycles are not counted from the start of its life."""
        first = self.cycles.first
        return bool(first and self.batch.ages.had_aged(self.cell.pk, first.started_at))

    def reading(self, result: StoredResult) -> Reading:
        remarks = [result.remark]
        if result.origin == Rpt.Origin.REPORTED:
            remarks.append("Reported, and not computed by Cellbook.")
        return Reading(
            result.value,
            result.get_absolute_url(),
            ", ".join(filter(None, (self.age_of(result).name, setting_in_words(result.conditions)))),
            " ".join(filter(None, remarks)),
            formula=result.formula,
            results=(result.pk,),
            runs=runs_of(result),
        )


def runs_of(*results: StoredResult) -> tuple[int, ...]:
    return tuple(sorted({rows["run"] for one in results for rows in one.rows}))
