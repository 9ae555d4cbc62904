from typing import Any

from django.core.exceptions import ValidationError

from cells.models import Cell
from lims.accounts.models import User
from lims.locks import lock_until_commit
from lims.projects.models import Project
from lims.records.operations import acting, locked, refuse_void, required_reason
from protocols.library.models import ProtocolVersion
from protocols.runs.importing.grouping import declare_one_test
from protocols.runs.matching.linking import link
from protocols.runs.models import DataFile, Run
from protocols.runs.models.runs import Basis
from protocols.runs.signals import run_changed
from protocols.runs.updates import REBUILD_RUN, ask, lane_of
from protocols.testing.models import CellTest


def recompute(user: User, run: Run, reason: str) -> Run:
    """From the original files, with today's readers. The history keeps the values that change."""
    with acting(user):
        return queue_rebuild(user, _changeable(user, run), required_reason(reason))


def join_runs(user: User, run: Run, other: Run, reason: str) -> Run:
    """Make `other`'s files part of `run`. If they cannot be one test, the job says why and both stay."""
    with acting(user):
        if other == run or other.cell_id != run.cell_id:
            raise ValidationError({"other": "Choose another run of the same cell."})
        # Noted at once, so that no later correction overtakes it. While a job is at work, none can.
        declared = lock_until_commit(lane_of(run.cell.project_id, run.cell_id), wait=False)
        if declared:
            declare_one_test(DataFile.objects.current().filter(run__in=[run, other]))
        for each in sorted((run, other), key=lambda each: each.pk):
            _changeable(user, each)
        return queue_rebuild(
            user, run, required_reason(reason), absorbed=other.pk, afresh=False, declared=declared
        )


def link_run(user: User, run: Run, reason: str = "", automatic: bool = False, **given: Any) -> Run:
    """Set its `test` or its `version`, or none, for good. With `automatic`, the rest is found anew."""
    with acting(user, reason.strip()):
        run = _changeable(user, run)
        require_fitting(run.project, run.cell, given.get("test"), given.get("version"))
        before = run.test, run.version
        if automatic:
            run.test_basis = run.version_basis = ""
        for name, value in given.items():
            setattr(run, name, value)
            setattr(run, f"{name}_basis", Basis.GIVEN)
        link(run)
        if any(old not in (None, new) for old, new in zip(before, (run.test, run.version), strict=True)):
            required_reason(reason)
        if before != (run.test, run.version):
            run_changed.send(Run, run=run, user=user)
    return run


def require_fitting(
    project: Project, cell: Cell | None, test: CellTest | None, version: ProtocolVersion | None
) -> None:
    if test and (test.cell != cell or test.is_void):
        raise ValidationError({"test": f"{test} is voided, or is not a test of {cell}."})
    if version and version.project != project:
        raise ValidationError({"version": f"{version} is not a protocol of {project}."})


def queue_rebuild(
    user: User | None,
    run: Run,
    reason: str,
    absorbed: int | None = None,
    afresh: bool = True,
    declared: bool = False,
) -> Run:
    """Unless `afresh`, the run is read again only if its files are no longer the same.

    `declared` says that its files and those of the run `absorbed` are marked as one test already.
    """
    title = f"{'Join a run to' if absorbed else 'Recompute'} “{run}”"
    run.job = ask(
        user,
        run.cell,
        REBUILD_RUN,
        title,
        reason=reason,
        long=run.is_long,
        run=run.pk,
        absorbed=absorbed,
        afresh=afresh,
        declared=declared,
    )
    run.save(update_fields=["job"])
    return run


def _changeable(user: User, run: Run) -> Run:
    run = locked(run)
    run.authorise_change(user)
    refuse_void(run)
    return run
