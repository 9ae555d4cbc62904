from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver

from cells.models import Cell
from lims.jobs.models import Job
from lims.jobs.operations import change_lane, lane_task, task
from lims.jobs.signals import swept
from pipeline.editions import queue_next_upgrade
from pipeline.fits import fit_cell
from pipeline.stages import update_cell
from pipeline.verdicts import judge_type, queue_upgrades
from protocols.fits.jobs import FIT_CELL, fitted_cell
from protocols.runs.importing.inbox import sort_inbox
from protocols.runs.models import DataFile, Run
from protocols.runs.updates import (
    COMPARE_RUN,
    EVALUATE_RUN,
    IMPORT_FILE,
    MATCH_RUNS,
    REBUILD_RUN,
    UPDATE_CELL,
    cell_in,
    lane_of,
    mark_stale,
)
from specifications.jobs import JUDGE_CELLS


@lane_task(UPDATE_CELL, IMPORT_FILE, REBUILD_RUN, MATCH_RUNS, EVALUATE_RUN, COMPARE_RUN)
def work_on_lane(jobs: Sequence[Job]) -> dict[int, str]:
    if (cell_id := cell_in(jobs[0].lane)) is None:
        return sort_inbox(jobs)
    errors = update_cell(cell_id, jobs)
    if upgrade := next((job for job in jobs if job.arguments.get("upgrade")), None):
        queue_next_upgrade(finishing=upgrade)
    return errors


@lane_task(FIT_CELL)
def work_on_fits(jobs: Sequence[Job]) -> dict[int, str]:
    cell_id = fitted_cell(jobs[0].lane)
    assert cell_id
    return dict.fromkeys((job.pk for job in jobs), fit_cell(cell_id, jobs))


@lane_task(JUDGE_CELLS)
def work_on_verdicts(jobs: Sequence[Job]) -> dict[int, str]:
    return dict.fromkeys((job.pk for job in jobs), judge_type(jobs))


# A job that was queued without a lane, as release 0.1.0 did, is put into its own.


@task(IMPORT_FILE)
def _import_file(job: Job, data_file: int) -> None:
    change_lane(job, lane_of(job.project_id, DataFile.objects.get(pk=data_file).cell_id))


@task(REBUILD_RUN)
@task(EVALUATE_RUN)
@task(COMPARE_RUN)
def _work_on_run(job: Job, run: int, **_: Any) -> None:
    change_lane(job, lane_of(job.project_id, Run.objects.get(pk=run).cell_id))


@task(MATCH_RUNS)
def _match_runs(job: Job, cell: int, **_: Any) -> None:
    mark_stale(Cell.objects.get(pk=cell), job.created_by)
    change_lane(job, lane_of(job.project_id, None))


@receiver(swept)
def _upgrade_results(**_: Any) -> None:
    """At the worker's start. Each upgrade then queues the next, so this is only for one that has failed."""
    if not queue_next_upgrade():
        swept.disconnect(_upgrade_results)


@receiver(swept)
def _upgrade_verdicts(**_: Any) -> None:
    """At the worker's start."""
    queue_upgrades()
    swept.disconnect(_upgrade_verdicts)
