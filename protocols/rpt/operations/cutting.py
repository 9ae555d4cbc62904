"""A person says which records are an RPT. Such a cut takes the place of what the protocol found there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError

from lims.accounts.models import User
from lims.records.operations import acting, locked, refuse_void, required_reason
from protocols.library.models import ProtocolVersion
from protocols.library.operations.protocols import mark_used
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.operations.evaluation import refresh_later
from protocols.rpt.operations.parts import note_records, open_rpt, overlap, withdraw_empty
from protocols.rpt.operations.queueing import queue_evaluation
from protocols.rpt.operations.shelving import drop_shelved
from protocols.rpt.operations.values import changing_rpts
from protocols.rpt.pieces import RunFiles
from protocols.rpt.placing import place_rpts
from protocols.rpt.stretches import Layout
from protocols.runs.importing.results import current_files
from protocols.runs.models import Run


@contextmanager
def _cutting(user: User, run: Run, reason: str = "") -> Iterator[None]:
    """No job replaces the run's records meanwhile."""
    run.authorise_change(user)
    with acting(user):
        locked(run)
        with changing_rpts(user, run.cell_id, reason):
            yield


def cut_rpt(
    user: User, run: Run, version: ProtocolVersion | None = None, rpt: Rpt | None = None, **values: Any
) -> RptPart:
    """Takes start_s, end_s and soc_percent. The part joins `rpt`, else the RPT it replaces, or a new one."""
    with _cutting(user, run):
        part = RptPart(run=Run.objects.get(pk=run.pk), version=version, created_by=user, **values)
        return _save(user, part, rpt, separate=False)


def change_part(user: User, part: RptPart, reason: str = "", **changes: Any) -> RptPart:
    """An `rpt` of None makes it an RPT of its own."""
    with _cutting(user, part.run, reason):
        part = _changeable(user, part)
        required_reason(reason)
        drop_shelved(part)
        target = changes.pop("rpt", part.rpt)
        for name, value in changes.items():
            setattr(part, name, value)
        part.stands_alone |= target is None
        alone = not part.rpt.parts.exclude(pk=part.pk).exists()
        return _save(user, part, target or (part.rpt if alone else None), separate=True)


def undo_cut(user: User, part: RptPart, reason: str) -> Rpt:
    """What the run's protocol finds in those records comes back."""
    with changing_rpts(user, part.run.cell_id, reason):
        part = _changeable(user, part)
        if not part.by_hand:
            raise ValidationError(
                "This part follows from its run's protocol or records; there is no cut to undo."
            )
        drop_shelved(part)
        part.delete()
        note_records([part.rpt_id])
        withdraw_empty(user, [part.rpt_id], required_reason(reason))
        refresh_later(user, [part.rpt_id])
        queue_evaluation(user, part.run)
    return Rpt.objects.get(pk=part.rpt_id)


def _changeable(user: User, part: RptPart) -> RptPart:
    part.authorise_change(user)
    if not RptPart.objects.filter(pk=part.pk).exists():
        raise ValidationError("This part has gone, because its run has changed.")
    part = locked(part)
    part.rpt.authorise_change(user)
    return part


def _save(user: User, part: RptPart, target: Rpt | None, *, separate: bool) -> RptPart:
    run, left = part.run, {part.rpt_id} if part.pk else set()
    run.authorise_change(user)
    refuse_void(run)
    _require_settled(run)
    _fit(part)
    covered = [
        other for other in run.rpt_parts.exclude(pk=part.pk).select_related("rpt") if overlap(part, other)
    ]
    if cut := next((other for other in covered if other.by_hand), None):
        raise ValidationError(
            f"Some of these records are cut into the RPT “{cut.rpt}” already; change that cut."
        )
    if target is None and covered and not separate:
        target = covered[0].rpt
    if target:
        target = locked(target)
        if target.cell_id != run.cell_id or target.is_reported or target.is_void:
            raise ValidationError({"rpt": "Choose a computed RPT of the same cell."})
    for rpt in {*(other.rpt for other in covered), *([target] if target else [])}:
        rpt.authorise_change(user)
    if part.version:
        mark_used(part.version)
    RptPart.objects.filter(pk__in=[other.pk for other in covered]).delete()
    part.rpt = target or open_rpt(user, part)
    part.save()
    left = (left | {other.rpt_id for other in covered}) - {part.rpt_id}
    note_records({*left, part.rpt_id})
    withdraw_empty(user, left, "Its records now belong to another RPT.")
    place_rpts(user, run.cell)
    refresh_later(user, left)
    queue_evaluation(user, run)
    part.rpt.refresh_from_db()
    return part


def _require_settled(run: Run) -> None:
    """Times on the plot mean nothing for long once a file has left the run."""
    hashes = {file.file.sha256 for file in current_files(run)}
    layout = RunFiles(run).layout
    moved = any(part.layout != layout for part in run.rpt_parts.all())
    if moved or hashes != {source["sha256"] for source in run.sources}:
        raise ValidationError("The run's files have changed; try again when it has been computed again.")


def _fit(part: RptPart) -> None:
    run, part.by_hand = part.run, True
    part.clean_fields(["rpt", "check_up", "first_row", "last_row"])
    if part.version and part.version.project != run.project:
        raise ValidationError({"version": "That protocol belongs to another project."})
    if run.kind == Run.Kind.EIS:
        part.start_s = part.end_s = None
    elif part.soc_percent is not None:
        raise ValidationError({"soc_percent": "Only a spectrum needs its SOC to be given."})
    elif not run.is_cycler_log:
        raise ValidationError("An RPT needs a log with both current and voltage.")
    if not Layout(run).fit(part):
        first_s = run.start_s or 0
        span = f"{first_s / 3600:.4g} to {(first_s + (run.duration_s or 0)) / 3600:.4g} h"
        raise ValidationError(
            f"No step has its middle between these times. The run's test time goes from {span}."
        )
