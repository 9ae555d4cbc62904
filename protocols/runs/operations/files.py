"""Receiving data files, and correcting where they belong."""

import time
import uuid
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File

from cells.models import Cell
from cyclerdata.limits import size_text
from lims.accounts.models import User
from lims.files.models import StoredFile
from lims.files.operations import store
from lims.jobs.models import Status
from lims.jobs.operations import enqueue
from lims.locks import lock_until_commit
from lims.projects.models import Project
from lims.records.models import STANDING
from lims.records.operations import acting, create, differences, locked, refuse_void, required_reason, void
from protocols.library.models import ProtocolVersion
from protocols.runs.importing.entries import entries_for
from protocols.runs.importing.growing import can_grow
from protocols.runs.importing.results import current_files, retire
from protocols.runs.importing.states import grown_from, known_states
from protocols.runs.models import DataFile, Run
from protocols.runs.operations.runs import link_run, queue_rebuild, require_fitting
from protocols.runs.signals import file_moving, file_voiding
from protocols.runs.updates import IMPORT_FILE, lane_of
from protocols.testing.models import CellTest

LONG_IMPORT_BYTES = 5 * 2**20
PATIENCE_S = 3  # of a correction, for a job that is at work on the cell


def results_lock(project_id: int, cell_id: int | None) -> str:
    """Held by whatever computes, moves or reports a cell's results."""
    return lane_of(project_id, cell_id)


def cell_named(user: User, project: Project, label: str) -> Cell | None:
    """The one cell of the project with this ID, if the user may add data to it."""
    named = list(Cell.objects.filter(project=project).labelled(label)[:2])
    return named[0] if len(named) == 1 and named[0].changeable_by(user) else None


def check_size(size: int, name: str, field: str) -> None:
    if size > settings.MAX_UPLOAD_BYTES:
        limit = size_text(settings.MAX_UPLOAD_BYTES)
        raise ValidationError({field: f"“{name}” has {size_text(size)}; a file can have at most {limit}."})


def upload_file(
    user: User,
    file: File[Any],
    cell: Cell | None = None,
    project: Project | None = None,
    run: Run | None = None,
    instrument: str = "",
    continues: DataFile | None = None,
    channel: str = "",
    test: CellTest | None = None,
    version: ProtocolVersion | None = None,
    one_test: bool = False,
) -> DataFile:
    """Without a cell, the file goes to the one that its header or its channel names, or else to the inbox."""
    cell = cell or (run.cell if run else None) or (test.cell if test else None)
    if cell:
        if project and project != cell.project:
            raise ValidationError({"cell": f"{cell} is not a cell of {project}."})
        project = cell.project
        (test if test and test.cell == cell else cell).authorise_change(user)  # it may have been sent on
        refuse_void(cell)
    elif project:
        project.require_staff(user)
    else:
        raise ValidationError({"cell": "Name the cell, or the project whose inbox takes the file."})
    if run:
        run.authorise_change(user)
        refuse_void(run)
        if run.cell != cell:
            raise ValidationError({"run": f"“{run}” is not a run of {cell}."})
        continues = current_files(run)[0]
    require_fitting(project, cell, test, version)
    name = (file.name or "file")[-255:]
    check_size(file.size, name, "file")
    known = DataFile.objects.current().filter(project=project, **({"cell": cell} if cell else {"name": name}))
    moved_off = DataFile.objects.moved_off(cell).current() if cell else known.none()
    others = known.order_by().values("file").union(moved_off.order_by().values("file"))
    stored = store(file, may_extend=list(StoredFile.objects.filter(pk__in=others)))
    given: dict[str, Any] = {name: value for name, value in (("test", test), ("version", version)) if value}
    origin: dict[str, Any] = {"instrument": instrument, "channel": channel, "continues": continues}
    origin["joined"] = uuid.uuid4() if one_test else None  # a zip with this mark is not split
    with acting(user):
        data_file = receive(user, project, cell, stored, name, follow=cell is None, **origin, **given)
        if cell and data_file.cell != cell:  # it has followed its earlier state
            given.pop("test", None)
        if (
            not data_file.part and differences(data_file, given) and data_file.changeable_by(user)
        ):  # the bytes were here already
            DataFile.objects.filter(pk=data_file.pk).update(**given)
            data_file.refresh_from_db()
            if data_file.run and not data_file.run.is_void:
                link_run(user, data_file.run, "Given when the file was sent again.", **given)
    return data_file


def upload_files(
    user: User, cell: Cell, uploads: Sequence[File[Any]], one_test: bool = False, **values: Any
) -> list[DataFile]:
    received: list[DataFile] = []
    with acting(user):
        for file in uploads:
            first = received[0] if one_test and received else None
            received.append(upload_file(user, file, cell, continues=first, one_test=one_test, **values))
    return received


def receive(
    user: User,
    project: Project,
    cell: Cell | None,
    stored: StoredFile,
    name: str,
    *,
    follow: bool,
    **values: Any,
) -> DataFile:
    """The same bytes for the same cell make one import.

    With `follow`, the cell is only a guess, and gives way to wherever people put this file's earlier state.
    Any cell gives way if that state was moved off it.
    """
    with acting(user):
        lock_until_commit(f"receiving {stored.sha256}")
        standing = DataFile.objects.standing().filter(project=project)
        is_known = DataFile.objects.filter(project=project, file=stored).exists()
        if is_known and (part := _first_part(project, stored, cell)):
            return part  # it has been split, and each part goes its own way
        standing = standing.filter(part="")
        if follow and (before := next(iter(known_states(stored, standing.filter(name=name))), None)):
            followed = before.cell and (before.file == stored or before.cell.changeable_by(user))
            cell = before.cell if followed else cell
        elif follow and cell and (voided := _voided_after_move(stored, cell)):
            cell = voided.cell if voided.cell and _takes_files(voided.cell, user) else None
            values["moved_from"] = voided.moved_from
        if cell and (moved := _moved_state(stored, cell)):
            if moved.file == stored or (moved.cell and moved.cell.changeable_by(user)):
                cell = moved.cell
            elif follow:
                cell = None
            else:
                raise PermissionDenied(
                    f"An earlier state of “{name}” was moved to {moved.cell}, in another lab."
                )
            values |= {"test": None, "continues": None, "moved_from": moved.moved_from}
        same = standing.filter(file=stored)
        if is_known and (known := (same.filter(cell=cell) if cell else same).first()):
            if known.job and known.job.status == Status.FAILED and known.changeable_by(user):
                known.continues = values.get("continues") if values.get("continues") != known else None
                known.instrument = values.get("instrument") or known.instrument
                known.joined = known.joined if known.line else None
                known.save(update_fields=["continues", "instrument", "joined"])
                queue_import(user, known)
            return known
        lab = (values.get("test") and values["test"].lab) or (cell and cell.lab) or project.lab_of(user)
        data_file = DataFile(project=project, cell=cell, lab=lab, file=stored, name=name, **values)
        return queue_import(user, create(user, data_file))


def _first_part(project: Project, stored: StoredFile, cell: Cell | None) -> DataFile | None:
    """Of a file that has been split, unless a part was voided: sending the file again brings that back."""
    parts = list(DataFile.objects.filter(project=project, file=stored).exclude(part="").order_by("pk"))
    if cell and not any(one.is_channel for one in parts):  # a zip may go to a second cell, as any file may
        parts = [one for one in parts if cell.pk in (one.cell_id, *one.moved_from)]
        parts.sort(key=lambda one: one.cell_id != cell.pk)
    standing = [one for one in parts if not one.is_void]
    return standing[0] if parts and {one.part for one in standing} == {one.part for one in parts} else None


def _moved_state(stored: StoredFile, cell: Cell) -> DataFile | None:
    moved_off = DataFile.objects.moved_off(cell).filter(part="")
    return next(iter(known_states(stored, moved_off)), None) if moved_off.current().exists() else None


def _voided_after_move(stored: StoredFile, cell: Cell) -> DataFile | None:
    """Voiding it does not take back that it is another cell's."""
    voided = DataFile.objects.moved_off(cell).filter(part="", file__in=stored.states()).exclude(STANDING)
    return voided.order_by("-voided_at").first()


def _takes_files(cell: Cell, user: User) -> bool:
    return not cell.is_void and cell.changeable_by(user)


def queue_import(user: User | None, data_file: DataFile, reason: str = "") -> DataFile:
    data_file.job = enqueue(
        user,
        data_file.project,
        IMPORT_FILE,
        f"Import “{data_file}”",
        reason=reason,
        long=_takes_long(data_file),
        lane=lane_of(data_file.project_id, data_file.cell_id),
        data_file=data_file.pk,
    )
    data_file.save(update_fields=["job"])
    return data_file


def _takes_long(data_file: DataFile) -> bool:
    stored, files = data_file.file, DataFile.objects.current().filter(cell=data_file.cell_id)
    before = files.filter(file=stored.base_id).first() if stored.base_id and data_file.cell_id else None
    if before and can_grow(before):
        return stored.size - before.file.size >= LONG_IMPORT_BYTES
    joins = data_file.continues and data_file.continues.run  # all of which is then read again
    return stored.size >= LONG_IMPORT_BYTES or bool(joins and joins.is_long)


def hold_results(project_id: int, cell_id: int | None) -> None:
    """Until the transaction ends. It gives up rather than wait long, so it cannot be part of a deadlock."""
    deadline = time.monotonic() + PATIENCE_S
    while not lock_until_commit(results_lock(project_id, cell_id), wait=False):
        if time.monotonic() > deadline:
            raise ValidationError("A job is working on this cell's results; try again when it has finished.")
        time.sleep(0.05)


def claimed(user: User, data_file: DataFile) -> DataFile:
    """The file, locked, once no job is at work on its cell's results."""
    data_file.authorise_change(user)
    hold_results(data_file.project_id, data_file.cell_id)
    cell_id, data_file = data_file.cell_id, locked(data_file)
    if data_file.cell_id != cell_id:
        raise ValidationError(f"This file has just been moved to {data_file.cell}.")
    refuse_void(data_file)
    data_file.require_latest()
    return data_file


def retry_import(user: User, data_file: DataFile) -> DataFile:
    with acting(user):
        data_file = claimed(user, data_file)
        data_file.require_failed()
        return queue_import(user, data_file)


def move_file(user: User, data_file: DataFile, cell: Cell, reason: str = "") -> DataFile:
    """With its earlier states. Only a file from the inbox needs no reason."""
    with acting(user, reason.strip()):
        data_file = claimed(user, data_file)
        if data_file.cell:
            required_reason(reason)
        if cell.project != data_file.project:
            raise ValidationError({"cell": f"{cell} is not a cell of {data_file.project}."})
        cell.authorise_change(user)
        refuse_void(cell)
        states = states_of(data_file)
        same_part = cell.data_files.filter(voided_at=None, part=data_file.part)
        if same_part.filter(file__in=[state.file_id for state in states]).exists():
            raise ValidationError({"cell": f"{cell} has this file already."})
        for earlier in grown_from(data_file):  # which its import has not replaced yet
            move_file(user, earlier, cell, reason)
        left = {*data_file.moved_from, data_file.cell_id} - {None, cell.pk}
        if data_file.cell:
            hold_results(cell.project_id, cell.pk)
            if data_file.run:
                locked(data_file.run)  # before the RPTs
            file_moving.send(DataFile, data_file=data_file, cell=cell, user=user)
        return _import_afresh(
            user, data_file, reason, cell=cell, test=None, moved_from=sorted(filter(None, left))
        )


def separate_file(user: User, data_file: DataFile, reason: str) -> DataFile:
    """Make a run of its own of a file that was joined to others."""
    with acting(user, reason.strip()):
        data_file = claimed(user, data_file)
        data_file.require_joined()
        return _import_afresh(user, data_file, required_reason(reason), stands_alone=True)


def void_file(user: User, data_file: DataFile, reason: str) -> DataFile:
    with acting(user, reason.strip()):
        data_file = claimed(user, data_file)
        if data_file.run:
            locked(data_file.run)  # before the RPTs
        if data_file.cell_id:
            file_voiding.send(DataFile, data_file=data_file, user=user)
        voided = [void(user, state, reason) for state in states_of(data_file)]
        _carry_on_without(user, data_file.run, reason)
    return voided[0]


def states_of(data_file: DataFile) -> list[DataFile]:
    """The file, then the states that it replaced."""
    replaced = DataFile.objects.standing().filter(line=data_file.line or 0).exclude(superseded_by=None)
    earlier: dict[int | None, list[DataFile]] = {}
    for state in replaced.select_related("file"):
        earlier.setdefault(state.superseded_by_id, []).append(state)
    states = [data_file]
    for state in states:
        states += earlier.get(state.pk, [])
    return states


def _import_afresh(user: User, data_file: DataFile, reason: str, **changes: Any) -> DataFile:
    states = [state.pk for state in states_of(data_file)]
    if run := data_file.run:
        entries = entries_for(data_file, locked(run), whole=len(current_files(run)) == 1)
        DataFile.objects.filter(pk=data_file.pk).update(run_entries=entries)
    DataFile.objects.filter(continues__in=states).update(continues=None)
    DataFile.objects.filter(pk__in=states).update(run=None, continues=None, joined=None, **changes)
    _carry_on_without(user, run, reason)
    return queue_import(user, locked(data_file), reason)


def _carry_on_without(user: User, run: Run | None, reason: str) -> None:
    if run and current_files(run):
        queue_rebuild(user, run, reason, afresh=False)
    elif run:
        retire(user, run, reason)
