"""How old a cell was when a result was measured, whether or not that was in an RPT."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Max, Min, Q
from django.utils import timezone

from cells.models import Cell
from lims.records.models import STANDING
from protocols.life.models import LifeCycle
from protocols.rpt.models import Rpt, StoredResult
from protocols.rpt.placing import order_of
from protocols.runs.models import Run

NEW_CYCLES, NEW_WEEKS = 10, 2  # outside an RPT, a cell counts as new up to these
MOST_CYCLES_WHEN_NEW = 50  # formation and first check-ups; an RPT that follows more is not of a new cell


class Age(NamedTuple):
    name: str
    date: datetime | None
    week: float | None
    cycle: int | None
    throughput_ah: float | None
    is_new: bool
    order: tuple[Any, ...]  # sorts a cell's ages
    run: str = ""  # its name, for a result outside an RPT


class Ages:
    """For many cells in a few queries."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self.ids = [cell.pk for cell in cells]

    def of(self, result: StoredResult) -> Age:
        """It must have come with its `rpt`."""
        if result.rpt:
            return self._of_rpt(result.rpt)
        age = self._of_runs[result.run_id or 0]
        if result.rows and result.run_id in self._run_ends:  # it lies among the run's own cycles
            earlier = LifeCycle.objects.filter(run=result.run_id, last_row__lt=result.rows[0]["first_row"])
            if (
                last := earlier.values_list("life_cycle", "throughput_ah", "started_at").last()
                if self._is_long(result.run_id, age)
                else None
            ):
                cycle, throughput_ah, at = last
                weeks = (at - age.date) / timedelta(weeks=1) if at and age.date else 0
                return age._replace(
                    name=f"{age.name}, cycle {cycle}",
                    date=at,
                    week=None if age.week is None else round(age.week + weeks, 1),
                    cycle=cycle,
                    throughput_ah=throughput_ah,
                    is_new=age.is_new and cycle <= NEW_CYCLES,
                    order=(*age.order, cycle),
                )
        return age

    def _is_long(self, run: int, age: Age) -> bool:
        return self._run_ends[run][0] - (age.cycle or 0) > NEW_CYCLES

    def _of_rpt(self, rpt: Rpt) -> Age:
        cycle, throughput_ah = self._rpt_ends.get(rpt.pk, (rpt.cycles, None))
        order = (rpt.performed_at.timestamp(), rpt.pk)
        is_new = not rpt.week and (rpt.cycles or 0) <= MOST_CYCLES_WHEN_NEW
        return Age(f"Week {rpt.week or 0:g}", rpt.performed_at, rpt.week, cycle, throughput_ah, is_new, order)

    def had_aged(self, cell_id: int, at: datetime | None) -> bool:
        """Whether an earlier RPT shows it, as when another lab aged the cell and sent no files."""
        since = self._aged_since.get(cell_id)
        return bool(at and since and since < at)

    @cached_property
    def _aged_since(self) -> dict[int, datetime]:
        aged = Q(week__gt=NEW_WEEKS) | Q(cycles__gt=MOST_CYCLES_WHEN_NEW)
        rpts = Rpt.objects.counting().filter(aged, cell__in=self.ids)
        return dict(rpts.values_list("cell").annotate(Min("performed_at")).order_by())

    def _ends(self, of: str) -> dict[int, tuple[int, float]]:
        cycles = LifeCycle.objects.filter(cell__in=self.ids).values_list(of).order_by()
        return {pk: (cycle, ah) for pk, cycle, ah in cycles.annotate(Max("life_cycle"), Max("throughput_ah"))}

    @cached_property
    def _rpt_ends(self) -> dict[int, tuple[int, float]]:
        return self._ends("rpt")

    @cached_property
    def _run_ends(self) -> dict[int, tuple[int, float]]:
        return self._ends("run")

    @cached_property
    def _of_runs(self) -> dict[int, Age]:
        by_cell, ages = defaultdict(list), {}
        for run in sorted(
            Run.objects.filter(STANDING, cell__in=self.ids).only(
                "cell", "name", "started_at", "start_s", "sources"
            ),
            key=order_of,
        ):
            by_cell[run.cell_id].append(run)
        for runs in by_cell.values():
            first, so_far = runs[0].started_at, (0, 0.0)
            kinds = {run.started_at is None for run in runs if run.pk in self._run_ends}
            dates = [run.started_at for run in runs if run.started_at]
            has_aged = runs[0].cell_id in self._aged_since or bool(
                dates and max(dates) - min(dates) > timedelta(weeks=NEW_WEEKS)
            )
            for place, run in enumerate(runs):
                at = run.started_at
                # Dated and undated files cannot be put into one order.
                cycle, throughput_ah = so_far if kinds <= {at is None} else (None, None)
                week = round((at - first) / timedelta(weeks=1), 1) if at and first else None
                is_new = cycle is not None and cycle <= NEW_CYCLES and (week or 0) <= NEW_WEEKS
                # With no date, and no cycles to place it among, it may be from any time of the cell's life.
                if self.had_aged(run.cell_id, at) or (has_aged and not at and not kinds):
                    is_new = False
                name = f"{timezone.localtime(at):%Y-%m-%d}" if at else run.name
                order = (at.timestamp() if at else float("inf"), place)
                ages[run.pk] = Age(name, at, week, cycle, throughput_ah, is_new, order, run.name)
                so_far = self._run_ends.get(run.pk, so_far)
        return ages
