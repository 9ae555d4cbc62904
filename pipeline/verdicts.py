"""The stage of the verdicts and durability values: for one cell, or for all stale cells of a type."""

from collections.abc import Sequence
from functools import partial

from django.db.models import QuerySet

from cells.models import Cell
from lims.jobs.models import Job, Status
from lims.jobs.operations import attempt
from lims.records.operations import on_behalf_of
from pipeline.editions import UPGRADE_REASON
from pipeline.update import Update
from protocols.runs.updates import cell_in, pending_jobs
from specifications import storing
from specifications.jobs import ask_for_verdicts, judged_types


def judge_cell(cell: Cell) -> None:
    if judged_types().filter(pk=cell.cell_type_id).exists():
        storing.update(cell.cell_type_id, [cell.pk])


def derive_verdicts(update: Update) -> None:
    update.failure_of(f"Judge {update.cell} against its specifications", partial(judge_cell, update.cell))


def judge_cells(job: Job, cell_type_id: int, cells: QuerySet[Cell] | None = None) -> str:
    """Gives the first error, if any. A cell whose own job still waits is left to that."""
    stale = storing.Work(cell_type_id, None if cells is None else cells.values_list("pk", flat=True)).stale()
    waiting = {cell_in(one.lane) for one in pending_jobs(stale).filter(status=Status.QUEUED)}
    stale, errors = [cell for cell in stale if cell.pk not in waiting], []
    for start in range(0, len(stale), storing.BATCH):
        batch = stale[start : start + storing.BATCH]
        if attempt(job, partial(storing.update, cell_type_id, [cell.pk for cell in batch])):
            for cell in batch:  # a failure stays with its cell
                if error := attempt(job, partial(storing.update, cell_type_id, [cell.pk])):
                    errors.append(f"{cell}: {error}")
        if cells is None:
            job.report_progress((start + len(batch)) / len(stale))
    return errors[0] if errors else ""


def judge_type(jobs: Sequence[Job]) -> str:
    """For the holder of the type's lane."""
    cell_type_id = jobs[0].arguments["cell_type"]
    with on_behalf_of(jobs[-1].created_by, " ".join(dict.fromkeys(job.reason for job in jobs if job.reason))):
        storing.forget_others(cell_type_id)
        return judge_cells(jobs[-1], cell_type_id)


def queue_upgrades() -> None:
    """For the types whose values are missing, or of another release or revision. Their cells need no file."""
    for cell_type in judged_types().order_by("pk"):
        if storing.Work(cell_type.pk).stale():
            ask_for_verdicts(cell_type, UPGRADE_REASON)
