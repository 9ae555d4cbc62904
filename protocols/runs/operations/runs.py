from django.core.exceptions import ValidationError

from lims.accounts.models import User
from lims.jobs.operations import enqueue
from lims.records.operations import acting, locked, refuse_void, required_reason
from protocols.runs.models import Run


def recompute(user: User, run: Run, reason: str) -> Run:
    """From the original files, with today's readers. The history keeps the values that change."""
    with acting(user):
        return queue_rebuild(user, _changeable(user, run), required_reason(reason))


def join_runs(user: User, run: Run, other: Run, reason: str) -> Run:
    """Make `other`'s files part of `run`. If they cannot be one test, the job says why and both stay."""
    with acting(user):
        if other == run or other.cell_id != run.cell_id:
            raise ValidationError({"other": "Choose another run of the same cell."})
        for each in sorted((run, other), key=lambda each: each.pk):
            _changeable(user, each)
        return queue_rebuild(user, run, required_reason(reason), absorbed=other.pk)


def queue_rebuild(user: User, run: Run, reason: str, absorbed: int | None = None) -> Run:
    title = f"{'Join a run to' if absorbed else 'Recompute'} “{run}”"
    run.job = enqueue(user, run.project, "rebuild-run", title, reason=reason, run=run.pk, absorbed=absorbed)
    run.save(update_fields=["job"])
    return run


def _changeable(user: User, run: Run) -> Run:
    run = locked(run)
    run.authorise_change(user)
    refuse_void(run)
    return run
