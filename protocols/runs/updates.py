"""How a change asks for a cell's results to be brought up to date. `pipeline.stages` does the work."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import CharField, Exists, OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Cast, Concat

from cells.models import Cell
from lims.accounts.models import User
from lims.jobs.models import Job, Status
from lims.jobs.operations import enqueue, send
from lims.records.operations import actor
from protocols.runs.models import DataFile

# Queued jobs hold these names.
UPDATE_CELL = "update-cell"
IMPORT_FILE = "import-file"
REBUILD_RUN = "rebuild-run"
MATCH_RUNS = "match-runs"
EVALUATE_RUN = "evaluate-run"
COMPARE_RUN = "compare-run"
UPDATES = (UPDATE_CELL, EVALUATE_RUN, COMPARE_RUN)  # those that read no new file

_CELL_LANE = "results of cell "
LONG_ROWS = 200_000  # work on more records than this takes more than a few seconds


def lane_of(project_id: int, cell_id: int | None) -> str:
    """The name of the lane in which a cell's jobs wait, and of the lock on its results."""
    return f"{_CELL_LANE}{cell_id}" if cell_id else f"inbox of project {project_id}"


def cell_in(lane: str) -> int | None:
    return int(lane.removeprefix(_CELL_LANE)) if lane.startswith(_CELL_LANE) else None


def ask(user: User | None, cell: Cell, task: str, title: str, **options: Any) -> Job:
    """Queues a job that does something of its own, and then brings the cell up to date."""
    return enqueue(user, cell.project, task, title, lane=lane_of(cell.project_id, cell.pk), **options)


def mark_stale(cell: Cell, user: User | None = None) -> None:
    """For any change that the cell's results may depend on. Call it in the transaction of the change."""
    if not DataFile.objects.current().filter(cell=cell).exists():
        return
    acting_user, reason = actor()
    user, lane = user or acting_user, lane_of(cell.project_id, cell.pk)
    waiting = Job.objects.filter(finished_at=None, lane=lane, status=Status.QUEUED, attempts=0)
    with transaction.atomic():
        # The lock keeps a worker from starting the job before it can see this change.
        same = waiting.filter(created_by=user, reason=reason).select_for_update(skip_locked=True, no_key=True)
        if job := same.first():
            transaction.on_commit(lambda: send(job.pk), robust=True)
        else:
            long = cell.runs.filter(voided_at=None, rows__gte=LONG_ROWS).exists()
            ask(user, cell, UPDATE_CELL, f"Update the results of {cell}", reason=reason, long=long)


def pending_jobs(cells: Iterable[Cell]) -> QuerySet[Job]:
    """Those that will change these cells' results, the oldest first."""
    lanes = [lane_of(cell.project_id, cell.pk) for cell in cells]
    return Job.objects.filter(finished_at=None, lane__in=lanes).order_by("pk")


def being_updated(cells: QuerySet[Cell]) -> list[Cell]:
    """Those of them whose results may still change."""
    lanes = Job.objects.filter(finished_at=None, lane__startswith=_CELL_LANE).values_list("lane", flat=True)
    ids = set(filter(None, map(cell_in, lanes)))
    return list(cells.filter(pk__in=ids).order_by("serial")) if ids else []


def updating_behind(rows: QuerySet[Any], cell: str = "cell") -> list[Cell]:
    """The same, for the cells at this path of the rows."""
    return being_updated(Cell.objects.filter(Exists(rows.filter(**{cell: OuterRef("pk")}))))


def failed_update(cell: Cell) -> Job | None:
    """A job that could not bring the cell's results up to date, unless a later one has done so."""
    jobs = Job.objects.filter(project=cell.project_id, lane=lane_of(cell.project_id, cell.pk))
    failed = jobs.filter(status=Status.FAILED, task__in=UPDATES).order_by("-pk").first()
    return None if failed and jobs.filter(pk__gt=failed.pk, status=Status.DONE).exists() else failed


def update_status(cell: str = "cell") -> Subquery:
    """For an annotation: "queued" or "running" while the cell at this path is being updated, else null."""
    lane = Concat(Value(_CELL_LANE), Cast(OuterRef(cell), CharField()))
    return Subquery(Job.objects.filter(finished_at=None, lane=lane).order_by("pk").values("status")[:1])


def status_of_update(record: Any, cell_id: int) -> str | None:
    """The annotation `update_status`, or the same from a query for a record that lacks it."""
    if hasattr(record, "update_status"):
        return record.update_status  # type: ignore[no-any-return]
    jobs = Job.objects.filter(finished_at=None, lane=lane_of(0, cell_id)).order_by("pk")
    return jobs.values_list("status", flat=True).first()
