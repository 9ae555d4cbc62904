"""One round of work on one cell: what its stages share."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils import timezone

from cells.models import Cell
from cyclerdata.protocols import Ratings
from lims.accounts.models import User
from lims.jobs.models import Job, Status
from lims.jobs.operations import attempt
from lims.records.models import STANDING
from pipeline.editions import current_edition
from protocols.life import recorded
from protocols.rpt.excerpts import ratings_for
from protocols.rpt.stretches import Layout
from protocols.runs.models import Run
from protocols.runs.updates import COMPARE_RUN, EVALUATE_RUN, UPDATE_CELL, lane_of
from protocols.testing.models import CellTest


def digest(*inputs: Any) -> str:
    """Work is skipped while the digest of all that it depends on stays the same."""
    return hashlib.sha256(repr((current_edition(), inputs)).encode()).hexdigest()


@dataclass
class Update:
    cell: Cell
    jobs: Sequence[Job]  # all that have piled up, the oldest first
    upgrading: bool  # its results may be of older methods
    errors: dict[int, str] = field(default_factory=dict)  # of those jobs, by ID
    rearranged: set[int] = field(default_factory=set)  # RPTs whose parts have changed
    _unsaved: set[Run] = field(default_factory=set)

    @property
    def user(self) -> User | None:
        return self.jobs[-1].created_by

    @property
    def reason(self) -> str:
        """For the history of what the later stages change."""
        return " ".join(dict.fromkeys(job.reason for job in self.jobs if job.reason))

    @cached_property
    def job(self) -> Job:
        """The one that results name as theirs. A job whose file failed would make them look failed too."""
        sound = (job for job in reversed(self.jobs) if job.pk not in self.errors)
        return next(sound, None) or self._ended_job(f"Update the results of {self.cell}")

    def _ended_job(self, title: str, error: str = "") -> Job:
        job: Job = Job.objects.create(
            created_by=self.user,
            project=self.cell.project,
            task=UPDATE_CELL,
            lane=lane_of(self.cell.project_id, self.cell.pk) if error else "",
            title=title[:300],
            status=Status.FAILED if error else Status.DONE,
            error=error.replace("\0", ""),
            finished_at=timezone.now(),
        )
        return job

    def failure_of(self, title: str, work: Callable[[], object]) -> Job | None:
        """Does `work`. If it fails, the rest goes on, and this gives a failed job that says why."""
        error = attempt(self.jobs[-1], work)
        return self._ended_job(title, error) if error else None

    @cached_property
    def forced(self) -> set[int]:
        """The runs that someone asked to have evaluated again."""
        return {job.arguments["run"] for job in self.jobs if job.task in (EVALUATE_RUN, COMPARE_RUN)}

    @cached_property
    def ratings(self) -> Ratings:
        return ratings_for(self.cell)

    @cached_property
    def tests(self) -> dict[int, CellTest]:
        tests = (
            self.cell.tests.standing().select_related("version__protocol").prefetch_related("check_up_links")
        )
        return tests.order_by("pk").in_bulk()

    @cached_property
    def layouts(self) -> list[Layout]:
        """The standing runs, with their steps once a stage has needed them. Not before the files are read."""
        runs = list(
            self.cell.runs.filter(STANDING)
            .select_related("test__version", "version__protocol")
            .order_by("pk")
        )
        for run in runs:
            run.cell = self.cell
        return [Layout(run) for run in runs]

    def inputs_of(self, run: Run) -> tuple[Any, ...]:
        """What every result of a run depends on: its records, protocol and test, and the cell's ratings."""
        test = run.test and (run.test_id, run.test.version_id, run.test.conditions, run.test.capacity_ah)
        return run.folder, run.segments[-1:], run.version_id, test, self.ratings

    def inputs_of_check_ups(self, layout: Layout) -> str:
        return digest(self.inputs_of(layout.run), layout.found)

    @cached_property
    def life_inputs(self) -> str:
        runs = [recorded.inputs_of(layout.run) for layout in recorded.with_cycles(self.layouts)]
        return digest(runs, self.ratings.capacity_ah)

    @cached_property
    def life(self) -> recorded.RecordedLife:
        inputs = {one: digest(one.run.segments[-1:]) for one in recorded.with_cycles(self.layouts)}
        return recorded.RecordedLife(
            recorded.kept_descriptions(inputs, self.forced), self.ratings.capacity_ah
        )

    def is_stale(self, run: Run, stage: str, inputs: str) -> bool:
        return run.pk in self.forced or run.computed_from.get(stage) != inputs

    def note_done(self, run: Run, stage: str, inputs: str) -> None:
        """A first digest can wait for `save_notes`: if it is lost, the work is only done again."""
        replaces = stage in run.computed_from
        run.computed_from = run.computed_from | {stage: inputs}
        if replaces:
            Run.objects.filter(pk=run.pk).update(computed_from=run.computed_from)
        else:
            self._unsaved.add(run)

    def save_notes(self) -> None:
        for run in self._unsaved:
            Run.objects.filter(pk=run.pk).update(computed_from=run.computed_from)
