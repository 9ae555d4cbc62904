"""The last stage only asks for fits. A job of their own computes them, so that no other result waits."""

import time
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Count

from cells.models import Cell
from lims.jobs.models import Job
from lims.jobs.operations import attempt
from lims.records.operations import on_behalf_of
from pipeline.update import Update, digest
from pipeline.verdicts import judge_cell
from protocols.fits.fittings import Fitting, Fittings, has_something_to_fit, key_of
from protocols.fits.jobs import ask_for_fits
from protocols.fits.models import IS_FIT, FitState
from protocols.rpt.models import Rpt
from protocols.rpt.operations.results import store_rpt_results, store_run_results
from protocols.rpt.operations.values import changing_rpts
from protocols.runs.updates import pending_jobs

TURN_S = 20  # after this, a job leaves the rest to a new one, so that other long jobs get a thread


def queue_fits(update: Update) -> None:
    cell = update.cell
    if not any(has_something_to_fit(layout.run) for layout in update.layouts):
        _forget_others(cell, [])
        return
    forced = (
        [one for one in Fittings(cell) if update.forced.intersection(run.pk for run in one.sources)]
        if update.forced
        else []
    )
    if _stale(cell) or forced:
        ask_for_fits(update.user, cell, update.reason, [one.key for one in forced])


def fit_cell(cell_id: int, jobs: Sequence[Job]) -> str:
    """For the holder of the lane of the cell's fits. Gives the first error, if any."""
    cell, errors = Cell.objects.select_related("project", "cell_type").get(pk=cell_id), []
    user, reason = jobs[-1].created_by, " ".join(dict.fromkeys(job.reason for job in jobs if job.reason))
    if forced := {key for job in jobs for key in job.arguments.get("afresh", ())}:
        _note(cell, dict.fromkeys(forced, ()))
    with on_behalf_of(user, reason):
        stale, began = _stale(cell), time.monotonic()
        for done, fitting in enumerate(stale, 1):
            if error := attempt(jobs[-1], partial(_fit, cell, fitting)):
                fitting.owner.results.filter(topic=fitting.topic).delete()
                errors.append(f"“{fitting.owner}”: {error}")
            elif done < len(stale) and time.monotonic() - began > TURN_S:
                ask_for_fits(user, cell, reason)
                break
            jobs[0].report_progress(done / len(stale))
        else:
            _forget_others(cell, list(Fittings(cell)))
            judge_cell(cell)
    return errors[0] if errors else ""


def _known(cell: Cell) -> dict[str, list[Any]]:
    return FitState.objects.filter(cell=cell).values_list("computed_from", flat=True).first() or {}


def _note(cell: Cell, done: Mapping[str, Sequence[Any]]) -> None:
    """Only the holder of the lane writes this."""
    FitState.objects.update_or_create(cell=cell, defaults={"computed_from": {**_known(cell), **done}})


def _stale(cell: Cell) -> list[Fitting]:
    """Also those whose results have gone, as after a failure of their run's evaluation."""
    fittings = list(Fittings(cell))
    counts, known = _forget_others(cell, fittings), _known(cell)
    return [
        one for one in fittings if known.get(one.key, [])[:2] != [digest(one.inputs), counts.get(one.key, 0)]
    ]


def _forget_others(cell: Cell, fittings: Sequence[Fitting]) -> dict[str, int]:
    """Deletes the fits of records that are no longer there. Gives the number of results of the others."""
    wanted, counts = {one.key for one in fittings}, {}
    stored = cell.results.filter(IS_FIT).values_list("topic", "rpt", "run").annotate(Count("pk"))
    for topic, rpt, run, count in stored.order_by():
        if (key := key_of(topic, rpt, run)) in wanted:
            counts[key] = count
        else:
            cell.results.filter(topic=topic, rpt=rpt, run=run).delete()
    return counts


def _fit(cell: Cell, fitting: Fitting) -> None:
    owner, stored = fitting.owner, fitting.owner.results.filter(topic=fitting.topic)
    try:
        records, count = fitting.records and digest(fitting.records()), stored.count()
        is_done = records and _known(cell).get(fitting.key, [])[1:] == [count, records]
        results = None if is_done else fitting.compute()
    except (FileNotFoundError, ObjectDoesNotExist):
        if pending_jobs([cell]).exists() or not any(
            one.key == fitting.key and digest(one.inputs) == digest(fitting.inputs) for one in Fittings(cell)
        ):
            return  # an import has replaced its records, and asks for the fits again
        raise
    with changing_rpts(None, cell.pk):
        if not type(owner).objects.filter(pk=owner.pk, cell=cell, voided_at=None).exists():
            return
        if results is None:  # the same records, in a longer file
            for run in {one.pk: one for one in fitting.sources}.values():
                stored.filter(files__contains=[{"run": run.pk}]).update(
                    files=[{"run": run.pk, **file} for file in run.sources]
                )
        elif isinstance(owner, Rpt):
            store_rpt_results(owner, results, fitting.sources, fitting.topic)
        else:
            store_run_results(owner, fitting.topic, results, fitting.sources)
        _note(
            cell, {fitting.key: [digest(fitting.inputs), count if results is None else len(results), records]}
        )
