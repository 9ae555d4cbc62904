"""Keeps the parts of RPTs in step with their runs, so that no record is in two RPTs or in a stale one."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from django.db.models import Q

from cells.models import Cell
from lims.accounts.models import User
from lims.records.models import STANDING
from protocols.rpt.grouping import group_parts, rows_of, shares_records
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.operations.shelving import shelve, unshelve
from protocols.rpt.operations.values import announce, withdraw
from protocols.rpt.pieces import Whereabouts
from protocols.rpt.placing import period_of
from protocols.rpt.stretches import Layout
from protocols.runs.models import Run

_DESCRIBED = [
    field.attname for field in RptPart._meta.fields if field.name not in ("id", "created_at", "created_by")
]
Found = Mapping[Layout, Sequence[RptPart]]


def arrange_parts(user: User | None, cell: Cell, found: Found) -> set[int]:
    """`found` has the check-ups in each run that has changed. Gives the IDs of the RPTs whose parts changed.

    To be called within `changing_rpts`.
    """
    layouts = {layout.run.pk: layout for layout in found}
    runs = cell.runs.filter(STANDING).select_related("test__version").in_bulk()
    runs |= {pk: layout.run for pk, layout in layouts.items()}
    known = list(RptPart.objects.filter(rpt__cell=cell).select_related("version").order_by("pk"))
    before = {part.pk: _described(part) for part in known}
    for part in known:
        part.run = runs.get(part.run_id) or part.run
    _make_pieces_exact(known, layouts)
    rpts = cell.rpts.filter(STANDING | ~Q(pieces=[]), origin=Rpt.Origin.COMPUTED).in_bulk()
    by_hand = [part for part in known if part.by_hand]
    for rpt in (rpt for rpt in rpts.values() if rpt.shelved_cuts):
        by_hand += unshelve(rpt, by_hand, layouts)
    whereabouts = Whereabouts(piece for part in by_hand for piece in part.pieces)
    waiting = [part for part in by_hand if whereabouts.waiting_file(part.pieces)]
    for part in waiting:
        RptPart.objects.filter(pk=part.pk).update(pieces=part.pieces, layout=[])
    cuts: list[RptPart] = []
    for part in (part for part in by_hand if part not in waiting):
        placed = _placed(part, whereabouts, runs, layouts)
        if free := [one for one in placed if not any(overlap(one, other) for other in cuts)]:
            cuts += free
        else:
            shelve(rpts[part.rpt_id], part, part.pieces)
    parts = [*cuts, *(p for p in known if not p.by_hand and p.run_id in runs and p.run_id not in layouts)]
    for layout, wanted in found.items():
        parts += _in_place_of([p for p in known if not p.by_hand and p.run_id == layout.run.pk], wanted, user)
    parts = [part for part in parts if part.by_hand or not any(overlap(part, cut) for cut in cuts)]

    gone = set(before) - {part.pk for part in (*parts, *waiting)}
    touched = {before[pk]["rpt_id"] for pk in gone}
    RptPart.objects.filter(pk__in=gone).delete()
    for group in group_parts(parts, list(rpts.values())):
        rpt = _standing(user, group.rpt) if group.rpt else _new_rpt(user, group.parts[0])
        for part in group.parts:
            part.rpt = rpt
            if (old := before.get(part.pk)) != _described(part):
                if old is None or any(
                    old[name] != getattr(part, name) for name in ("rpt_id", "first_row", "last_row")
                ):
                    touched |= {rpt.pk, old["rpt_id"] if old else rpt.pk}
                part.save()
        if not (rpt.is_excluded and rpt.pieces):  # an exclusion is about the records that the reviewer saw
            _note(rpt, [*group.parts, *(part for part in waiting if part.rpt_id == rpt.pk)])
    withdraw_empty(user, rpts, "Its records are no check-up now, or are part of another RPT.")
    return touched


def sync_parts(user: User | None, layout: Layout, found: Sequence[RptPart]) -> set[int]:
    """`found` are the check-ups that the run's protocol has in it. Gives the IDs of the RPTs touched."""
    touched = arrange_parts(user, layout.run.cell, {layout: found})
    return touched | set(layout.run.rpt_parts.values_list("rpt", flat=True))


def _described(part: RptPart) -> dict[str, Any]:
    return {name: getattr(part, name) for name in _DESCRIBED}


def _make_pieces_exact(parts: Sequence[RptPart], layouts: Mapping[int, Layout]) -> None:
    """Those of a part from release 0.1.0 were estimated, as it did not keep where a file lies in its run."""
    estimated = [part for part in parts if not part.content and part.run_id in layouts]
    for part in estimated:
        if part.layout == (files := layouts[part.run_id].files).layout:
            part.pieces = files.pieces(part.first_row, part.last_row)
            part.save(update_fields=["pieces"])
    if estimated:
        note_records({part.rpt_id for part in estimated})


def _placed(
    cut: RptPart, whereabouts: Whereabouts, runs: Mapping[int, Run], layouts: Mapping[int, Layout]
) -> list[RptPart]:
    """The cut on the records that it was made of. If its files are now two runs, it becomes two."""
    layout = layouts.get(cut.run_id)
    if cut.run_id in runs and cut.layout and (layout is None or layout.files.layout == cut.layout):
        return [cut] if layout is None or layout.fit(cut) else []
    placed: list[RptPart] = []
    for rows in whereabouts.spans(cut.pieces):
        moved = copy(cut)
        moved.pk = None if placed else cut.pk
        if rows.run in runs and (layouts.get(rows.run) or Layout(runs[rows.run])).move_onto(moved, rows):
            placed.append(moved)
    return placed


def _in_place_of(old: list[RptPart], wanted: Sequence[RptPart], user: User | None) -> Sequence[RptPart]:
    """A check-up that is found again keeps its row in the database."""
    for part in wanted:
        same = next((one for one in old if one.layout == part.layout and overlap(one, part)), None)
        part.created_by = user
        if same:
            old.remove(same)
            part.pk, part.created_at, part.created_by_id = same.pk, same.created_at, same.created_by_id
    return wanted


def overlap(one: RptPart, other: RptPart) -> bool:
    return rows_of(one).shared_with(rows_of(other)) > 0


def note_records(ids: Iterable[int]) -> None:
    """After a person has changed these RPTs' parts. One that has none left keeps its last records."""
    for rpt in Rpt.objects.filter(pk__in=ids).prefetch_related("parts"):
        if parts := list(rpt.parts.all()):
            _note(rpt, parts)


def _note(rpt: Rpt, parts: Sequence[RptPart]) -> None:
    pieces = sorted(
        (piece for part in parts for piece in part.pieces), key=lambda one: (one["file"], one["first"])
    )
    if pieces != rpt.pieces:
        rpt.pieces = pieces
        rpt.save(update_fields=["pieces"])


def open_rpt(user: User | None, part: RptPart) -> Rpt:
    """For records that are in no RPT. If one was withdrawn that had them, it comes back with its entries."""
    withdrawn = list(part.run.cell.rpts.exclude(STANDING).exclude(pieces=[]).order_by("-voided_at"))
    whereabouts = Whereabouts(piece for rpt in withdrawn for piece in rpt.pieces)
    known = next(
        (rpt for rpt in withdrawn if shares_records([rows_of(part)], whereabouts.rows(rpt.pieces))), None
    )
    return _standing(user, known) if known else _new_rpt(user, part)


def _standing(user: User | None, rpt: Rpt) -> Rpt:
    if rpt.is_void:
        rpt.voided_at, rpt.void_reason, rpt.computed_from = None, "", ""
        rpt.save()
        announce(user, rpt)
    return rpt


def _new_rpt(user: User | None, part: RptPart) -> Rpt:
    run = part.run
    rpt: Rpt = Rpt.objects.create(
        cell=run.cell,
        lab=run.lab,
        test=run.test,
        version=part.version,
        origin=Rpt.Origin.COMPUTED,
        performed_at=period_of(part)[0],
        created_by=user,
    )
    return rpt


def withdraw_empty(user: User | None, ids: Iterable[int], reason: str) -> None:
    for rpt in Rpt.objects.standing().filter(pk__in=ids, parts=None):
        withdraw(user, rpt, reason)
