"""Verdicts need no file, so a change of an entry or a specification is done by one job for the whole type."""

from collections.abc import Sequence
from functools import cached_property

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from cells.models import Cell, CellType
from lims.jobs.models import Job, Status
from lims.jobs.operations import enqueue, send
from lims.records.operations import actor
from protocols.fits.jobs import fitted_cell, pending_fits
from protocols.runs.updates import UPDATES, cell_in, failed_update, pending_jobs
from specifications.models import CellDurability, Specification

JUDGE_CELLS = "judge-cells"  # queued jobs hold this name
MANY_CELLS = 200  # more take more than a few seconds


def lane_of(cell_type_id: int) -> str:
    return f"verdicts of type {cell_type_id}"


def judged_types() -> QuerySet[CellType]:
    """Those that have a specification, or whose durability parameters someone has asked for."""
    specified = Specification.objects.filter(cell_type=OuterRef("pk"))
    asked_for = CellDurability.objects.filter(cell__cell_type=OuterRef("pk"))
    return CellType.objects.filter(Exists(specified) | Exists(asked_for))


def pending_verdicts(cell_type_id: int) -> QuerySet[Job]:
    return Job.objects.filter(finished_at=None, lane=lane_of(cell_type_id)).order_by("pk")


def ask_for_verdicts(cell_type: CellType, reason: str = "") -> Job:
    """Call it in the transaction of the change."""
    user, reason = actor()[0], reason or actor()[1]
    waiting = pending_verdicts(cell_type.pk).filter(
        status=Status.QUEUED, attempts=0, created_by=user, reason=reason
    )
    with transaction.atomic():
        # The lock keeps a worker from starting the job before it can see this change.
        if job := waiting.select_for_update(skip_locked=True, no_key=True).first():
            transaction.on_commit(lambda: send(job.pk), robust=True)
            return job
        return enqueue(
            user,
            cell_type.project,
            JUDGE_CELLS,
            f"Update the verdicts and durability values of {cell_type}",
            reason=reason,
            long=cell_type.cells.count() > MANY_CELLS,
            lane=lane_of(cell_type.pk),
            cell_type=cell_type.pk,
        )


class Pending:
    """The work that these cells of one type wait for."""

    def __init__(self, cell_type: CellType, cells: Sequence[Cell]) -> None:
        self.cell_type, self.cells = cell_type, cells
        jobs = list(pending_jobs(cells) | pending_fits(cells))
        self.updates = {pk: job for job in jobs if (pk := cell_in(job.lane))}
        self.fits = {pk: job for job in jobs if (pk := fitted_cell(job.lane))}

    @cached_property
    def failed(self) -> set[int]:
        """The cells whose last update failed."""
        failures = Job.objects.filter(
            project=self.cell_type.project_id, status=Status.FAILED, task__in=UPDATES
        )
        ids = set(map(cell_in, failures.values_list("lane", flat=True)))
        return {cell.pk for cell in self.cells if cell.pk in ids and failed_update(cell)}

    def job_for(self, cells: Sequence[Cell]) -> Job | None:
        """The one to watch for those of them that are not up to date, or the one that has failed them.

        If none is at work on them, it queues one.
        """
        own = [
            self.updates.get(cell.pk) or self.fits.get(cell.pk)
            for cell in cells
            if cell.pk not in self.failed
        ]
        if all(own):
            return own[-1] if own else None
        latest = self.cell_type.project.jobs.filter(lane=lane_of(self.cell_type.pk)).first()
        return latest if latest and latest.status != Status.DONE else ask_for_verdicts(self.cell_type)
