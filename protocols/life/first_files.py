"""Signs in a cell's files that its first cycle on record was not its first."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef

from cells.models import Cell
from cells.wording import counted
from cyclerdata.metrics.life.sequence import run_order
from lims.records.models import STANDING
from protocols.runs.models import DataFile, Run

SOON = timedelta(days=2)  # a test's first records follow its start within this time
SAME_START = timedelta(minutes=1)
FIRST_COUNT = 2  # a cycler counts from 0 or 1, and some count up as a loop begins
_LONGEST_TEST_S = 3650 * 86_400  # a larger test time is a date


class Sign(NamedTuple):
    words: str
    cycles: int = 0  # that are known to be missing


class VoidedFile(NamedTuple):
    name: str
    started_at: datetime | None
    order: tuple[Any, ...]
    cycles: int


def is_here_again() -> Exists:
    """Whether a file's bytes were imported again, for its cell or another."""
    same = {name: OuterRef(name) for name in ("project", "file", "part")}
    return Exists(DataFile.objects.standing().filter(**same, cell__isnull=False))


def voided_files(cell: Cell) -> list[VoidedFile]:
    """Those with cycles, unless their records are here again, or turned out to be another cell's."""
    files = cell.data_files.filter(~STANDING, ~is_here_again(), superseded_by=None)
    runs = cell.runs.filter(STANDING, cycle_count__gt=0).only("cell", "name", "started_at", "duration_s")
    found = []
    for name, summary in files.filter(summary__discharge_ah__gt=0).values_list("name", "summary"):
        assert summary
        began = datetime.fromisoformat(summary["started_at"]) if summary["started_at"] else None
        # Part cycles add up, so this is the least that it held.
        cycles = max(round(summary["discharge_ah"] / cell.nominal_capacity_ah), 1)
        file = VoidedFile(name, began, run_order(began, summary.get("start_s") or 0, name), cycles)
        if not any(_covers(run, file) for run in runs):
            found.append(file)
    return sorted(found, key=lambda one: one.order)


def signs_before(first: Run, voided: Sequence[VoidedFile]) -> Iterator[Sign]:
    """`first` has the cell's first cycle on record."""
    if earlier := [one for one in voided if _is_before(one, first)]:
        yield Sign(f"the earlier file “{earlier[0].name}” was voided", sum(one.cycles for one in earlier))
    count = first.cycles.values_list("vendor_cycle", flat=True).first()
    if count and count > FIRST_COUNT:
        yield Sign(f"the cycler's count in “{first}” begins at {count:.0f}", int(count) - 1)
    if SOON.total_seconds() < (start_s := first.start_s or 0) < _LONGEST_TEST_S:
        yield Sign(f"the test time in “{first}” begins after {counted(int(start_s // 86_400), 'day')}")


def _is_before(file: VoidedFile, run: Run) -> bool:
    """A dated and an undated file have no order, so either may be the earlier."""
    is_earlier = file.order < run_order(run.started_at, run.start_s or 0, run.name)
    return is_earlier or (file.started_at is None) != (run.started_at is None)


def _covers(run: Run, file: VoidedFile) -> bool:
    if not (file.started_at and run.started_at):
        return run.name == file.name
    ended = run.started_at + timedelta(seconds=run.duration_s or 0)
    return run.started_at - SAME_START <= file.started_at < ended - SAME_START
