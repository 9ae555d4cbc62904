"""Signs that files are missing, at the start of a cell's life or within it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from django.db.models import Max

from cyclerdata.metrics.life.health import NEARLY_NOMINAL
from cyclerdata.metrics.life.sequence import run_order
from lims.numbers import quantity
from lims.records.models import STANDING
from protocols.fits.ages import MOST_CYCLES_WHEN_NEW, NEW_CYCLES
from protocols.life.breaks import breaks_in
from protocols.life.first_files import SOON, Sign, VoidedFile, signs_before, voided_files
from protocols.life.health import RATED_C_RATE, RATED_FROM_C, SAME_CAPACITY
from protocols.rpt.models import Rpt
from protocols.runs.models import Run
from protocols.testing.models import CellTest
from specifications.evidence.cycles import Cycles
from specifications.evidence.readings import day


def reason_for(sign: Sign) -> str:
    return (
        f"Its first files may be missing: {sign.words}. Upload them. "
        "If the cell was new, report its first capacity as an RPT at week 0."
    )


def is_stated_new(rpt: Rpt) -> bool:
    """Whether a person, and not the order of the files, says that the cell was new."""
    is_stated = rpt.is_reported or bool({"week", "cycles"} & set(rpt.given))
    return is_stated and not rpt.week and (rpt.cycles or 0) <= MOST_CYCLES_WHEN_NEW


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
        signs = (
            *signs_before(run, self._voided),
            *self._of_unread_files(run),
            *self._of_tests(run),
            *self._of_capacity(),
        )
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
        runs = self.cell.runs.filter(STANDING).values_list("pk", "started_at", "start_s", "name")
        for file in self._voided:
            earlier = [pk for pk, at, start_s, name in runs if run_order(at, start_s or 0, name) < file.order]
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
    def _voided(self) -> list[VoidedFile]:
        return voided_files(self.cell)

    @cached_property
    def unread(self) -> list[str]:
        """The names of the cell's files that have not been imported."""
        files = self.cell.data_files.filter(STANDING, run=None, superseded_by=None)
        return list(files.order_by("name").values_list("name", flat=True))

    def _of_unread_files(self, first: Run) -> Iterator[Sign]:
        for name in self.unread:
            if run_order(None, 0, name) < run_order(None, 0, first.name):
                yield Sign(f"the file “{name}” has not been imported")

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
