"""Signs that files are missing, at the start of a cell's life or within it."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Exists, Max, OuterRef

from cells.wording import counted
from cyclerdata.metrics.life.health import NEARLY_NOMINAL
from cyclerdata.metrics.life.sequence import run_order
from lims.numbers import quantity
from lims.records.models import STANDING
from protocols.fits.ages import MOST_CYCLES_WHEN_NEW, NEW_CYCLES
from protocols.life.breaks import breaks_in
from protocols.rpt.models import Rpt
from protocols.runs.models import DataFile, Run
from protocols.testing.models import CellTest
from specifications.evidence.cycles import Cycles
from specifications.evidence.readings import day

SOON = timedelta(days=2)  # a test's first records follow its start within this time
SAME_START = timedelta(minutes=1)
FIRST_COUNT = 2  # a cycler counts from 0 or 1, and some count up as a loop begins
# A new cell gives nearly its rated capacity up to this rate, and from this temperature.
RATED_C_RATE, RATED_FROM_C = 1.1, 15
SAME_CAPACITY = 0.95


class Sign(NamedTuple):
    words: str
    cycles: int = 0  # that are known to be missing

    @property
    def reason(self) -> str:
        return (
            f"Its first files may be missing: {self.words}. Upload them. "
            "If the cell was new, report its first capacity as an RPT at week 0."
        )


class VoidedFile(NamedTuple):
    name: str
    started_at: datetime | None
    order: tuple[Any, ...]
    cycles: int


def is_stated_new(rpt: Rpt) -> bool:
    """Whether a person, and not the order of the files, says that the cell was new."""
    is_stated = rpt.is_reported or bool({"week", "cycles"} & set(rpt.given))
    return is_stated and not rpt.week and (rpt.cycles or 0) <= MOST_CYCLES_WHEN_NEW


def is_here_again() -> Exists:
    """Whether a file's bytes were imported again, for its cell or another."""
    same = {name: OuterRef(name) for name in ("project", "file", "part")}
    return Exists(DataFile.objects.standing().filter(**same, cell__isnull=False))


class Gaps:
    def __init__(self, cycles: Cycles, rpts: Sequence[Rpt], tests: Sequence[CellTest]) -> None:
        self.cell, self.cycles, self.tests = cycles.cell, cycles, tests
        self.stated = [one for one in rpts if is_stated_new(one)]

    @cached_property
    def at_start(self) -> Sign | None:
        """The strongest sign that the first cycle on record was not the cell's first."""
        if not (first := self.cycles.first) or any(map(self._confirms, self.stated)):
            return None
        run = first.run
        signs = (*self._of_files(run), *self._of_counters(run), *self._of_tests(run), *self._of_capacity())
        return max(signs, key=lambda one: one.cycles, default=None)

    @property
    def shows_ageing(self) -> Sign | None:
        """A sign that the cell was no longer new when its records begin."""
        return self.at_start if self.at_start and self.at_start.cycles > NEW_CYCLES else None

    @cached_property
    def after_cycle(self) -> int | None:
        """After this cycle files seem to be missing, so a later cycle's number is a lower bound."""
        if self.at_start:
            return 0
        found = [one.after_cycle for one in breaks_in(self.cell.life_cycles.all())]
        for file in self._voided:
            earlier = [run.pk for run in self._runs if _order(run) < file.order]
            cycles = self.cell.life_cycles.filter(run__in=earlier)
            if last := cycles.aggregate(last=Max("life_cycle"))["last"]:
                found.append(last)
        return min(found, default=None)

    def _confirms(self, rpt: Rpt) -> bool:
        """Whether it is of the time of the first records, and agrees with them."""
        began = self.cycles.first and self.cycles.first.started_at
        if began and rpt.performed_at < began - SOON:
            return False
        return not (self._first_ah and self._first_ah < SAME_CAPACITY * (rpt.capacity_ah or 0))

    @cached_property
    def _runs(self) -> list[Run]:
        runs = self.cell.runs.filter(STANDING, cycle_count__gt=0)
        return list(runs.only("cell", "name", "started_at", "start_s", "duration_s"))

    @cached_property
    def _voided(self) -> list[VoidedFile]:
        """Those with cycles, unless their records are here again, or turned out to be another cell's."""
        files = self.cell.data_files.filter(~STANDING, ~is_here_again(), superseded_by=None)
        found = []
        for name, summary in files.filter(summary__discharge_ah__gt=0).values_list("name", "summary"):
            assert summary
            began = datetime.fromisoformat(summary["started_at"]) if summary["started_at"] else None
            # Part cycles add up, so this is the least that it held.
            cycles = max(round(summary["discharge_ah"] / self.cell.nominal_capacity_ah), 1)
            file = VoidedFile(name, began, run_order(began, summary.get("start_s") or 0, name), cycles)
            if not any(_covers(run, file) for run in self._runs):
                found.append(file)
        return sorted(found, key=lambda one: one.order)

    def _of_files(self, first: Run) -> Iterator[Sign]:
        if earlier := [one for one in self._voided if _is_before(one, first)]:
            yield Sign(f"the earlier file “{earlier[0].name}” was voided", sum(one.cycles for one in earlier))
        unread = self.cell.data_files.filter(STANDING, run=None, superseded_by=None)
        for name in unread.order_by("name").values_list("name", flat=True):
            if run_order(None, 0, name) < run_order(None, 0, first.name):
                yield Sign(f"the file “{name}” has not been imported")

    def _of_counters(self, first: Run) -> Iterator[Sign]:
        count = first.cycles.values_list("vendor_cycle", flat=True).first()
        if count and count > FIRST_COUNT:
            yield Sign(f"the cycler's count in “{first}” begins at {count:.0f}", int(count) - 1)
        if (
            began := timedelta(seconds=min(first.start_s or 0, 1e10))
        ) > SOON and began.days < 3650:  # no date
            yield Sign(f"the test time in “{first}” begins after {counted(began.days, 'day')}")

    def _of_tests(self, first: Run) -> Iterator[Sign]:
        """A measurement does not age the cell, however long it was booked for."""
        for test in self.tests if first.started_at else ():
            assert first.started_at
            ages = test.version.impact != "none" or not test.version.parsed.analysis.stated()
            if ages and min(test.ended_at or first.started_at, first.started_at) - test.started_at > SOON:
                yield Sign(
                    f"its test {test.version} began on {day(test.started_at)}, "
                    f"and its cycles begin on {day(first.started_at)}"
                )

    @cached_property
    def _first_ah(self) -> float | None:
        """The most that one of its first cycles gave, under conditions that allow the rated capacity."""
        cycles = self.cycles.between_limits.exclude(temperature_c__lt=RATED_FROM_C).filter(
            life_cycle__lte=NEW_CYCLES,
            **{f"{self.cycles.current}__lte": RATED_C_RATE * self.cell.nominal_capacity_ah},
        )
        found: float | None = cycles.aggregate(most=Max("capacity_ah"))["most"]
        return found

    def _of_capacity(self) -> Iterator[Sign]:
        known = [
            ("rated", self.cell.nominal_capacity_ah),
            *(("reported", one.capacity_ah or 0) for one in self.stated),
            *(("entered", one.capacity_ah or 0) for one in self.tests),
        ]
        name, expected_ah = max(known, key=lambda pair: pair[1])
        if self._first_ah and self._first_ah < NEARLY_NOMINAL * expected_ah:
            yield Sign(
                f"its first capacity is {quantity(self._first_ah, 'Ah')}, well below the {name} "
                f"{quantity(expected_ah, 'Ah')}"
            )


def _order(run: Run) -> tuple[Any, ...]:
    return run_order(run.started_at, run.start_s or 0, run.name)


def _is_before(file: VoidedFile, run: Run) -> bool:
    """A dated and an undated file have no order, so either may be the earlier."""
    return file.order < _order(run) or (file.started_at is None) != (run.started_at is None)


def _covers(run: Run, file: VoidedFile) -> bool:
    if not (file.started_at and run.started_at):
        return run.name == file.name
    ended = run.started_at + timedelta(seconds=run.duration_s or 0)
    return run.started_at - SAME_START <= file.started_at < ended - SAME_START
