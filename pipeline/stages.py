"""The stages from a cell's files and entries to its results, in their order.

A change only marks the cell as stale (`changes`). One thread then takes all the cell's waiting jobs and goes
through this list once. Each stage keeps a digest of its inputs beside what it computes, and skips what has
the same inputs as before. So no stage needs to know what has changed, or in which order.
"""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

from django.db.models import prefetch_related_objects

import safety.topics  # noqa: F401
from cells.models import Cell
from lims.jobs.models import Job
from lims.records.operations import acting, on_behalf_of
from pipeline import editions, fits, life, verdicts
from pipeline.update import Update, digest
from protocols.ageing.fades import refresh_fades
from protocols.bench import watching
from protocols.bench.models import LiveState
from protocols.bench.records import facts_of, speaks_for
from protocols.conformance import comparing
from protocols.conformance.models import Comparison
from protocols.driving.models import REFERENCES, BmsLog
from protocols.driving.operations import follow_files
from protocols.library.models import ProtocolVersion
from protocols.life.models import CellLife
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.operations import evaluation
from protocols.rpt.operations.parts import arrange_parts
from protocols.rpt.operations.values import changing_rpts
from protocols.rpt.placing import place_rpts
from protocols.rpt.stretches import Layout
from protocols.runs.importing.files import read_files
from protocols.runs.matching.linking import LINKS, find_links
from protocols.runs.matching.versions import named_in_header
from protocols.runs.models import Run
from protocols.runs.signals import run_changed

is_updating = ContextVar("is_updating", default=False)  # then a change needs no further job


def _read(update: Update) -> None:
    update.errors |= read_files(update.cell, update.jobs, upgrading=update.upgrading)


def _link(update: Update) -> None:
    tests = [
        (
            *(getattr(test, name) for name in _OF_A_TEST),
            sorted(one.version_id for one in test.check_up_links.all()),
        )
        for test in update.tests.values()
    ]
    library = ProtocolVersion.objects.filter(
        protocol__project=update.cell.project_id, protocol__voided_at=None
    ).select_related("protocol")
    versions = library.count()

    def inputs(run: Run) -> str:
        named = versions if run.test_id is None and run.metadata.get("procedure") else None
        return digest(update.inputs_of(run), run.test_basis, run.version_basis, tests, named)

    for layout in update.layouts:
        if update.is_stale(run := layout.run, "link", inputs(run)):
            with acting(update.user):
                is_named = run.metadata.get("procedure") and named_in_header(run, library)
                if tests or is_named or run.test_id or run.version_id:
                    run.refresh_from_db(
                        fields=LINKS, from_queryset=Run.objects.select_for_update(no_key=True)
                    )
                    if find_links(run, layout.alignment):
                        run.save(update_fields=LINKS)
                update.note_done(run, "link", inputs(run))
                run_changed.send(Run, run=run, user=update.user)


_OF_A_TEST = ("pk", "version_id", "started_at", "ended_at", "conditions", "capacity_ah")


def _find_check_ups(update: Update) -> None:
    inputs = {layout: update.inputs_of_check_ups(layout) for layout in update.layouts}
    found: dict[Layout, Sequence[RptPart]] = {}

    def find(layout: Layout) -> None:
        found[layout] = layout.check_ups()

    for layout in update.layouts:
        stale = update.is_stale(layout.run, "check-ups", inputs[layout])
        if stale and (
            failed := update.failure_of(f"Find the check-ups in “{layout.run}”", partial(find, layout))
        ):
            evaluation.give_up(failed, layout.run)
    with changing_rpts(update.user, update.cell.pk):
        update.rearranged = arrange_parts(update.user, update.cell, found)
        place_rpts(update.user, update.cell)
        for layout in found:
            update.note_done(layout.run, "check-ups", inputs[layout])


def _compute_rpts(update: Update) -> None:
    runs = {layout.run.pk: layout.run for layout in update.layouts}
    is_current = {
        one.run.pk: one.run.computed_from.get("check-ups") == update.inputs_of_check_ups(one)
        for one in update.layouts
    }
    for rpt in update.cell.rpts.standing().filter(origin=Rpt.Origin.COMPUTED).prefetch_related("parts"):
        parts = list(rpt.parts.all())
        if not (parts and all(is_current.get(part.run_id) and not part.is_moving for part in parts)):
            continue  # a file of it is on its way, or the stage before has failed
        for part in parts:
            part.run = runs[part.run_id]
        parts = evaluation.in_time(parts)
        inputs = digest([_inputs_of_part(part) for part in parts], update.ratings, not rpt.week)
        if inputs != rpt.computed_from or any(part.run_id in update.forced for part in parts):
            filling_in = update.upgrading and rpt.pk not in update.rearranged
            work = partial(evaluation.compute_rpt, update.job, rpt, parts, inputs, filling_in)
            if failed := update.failure_of(f"Compute the RPT “{rpt}”", work):
                evaluation.give_up_rpt(failed, rpt)


def _inputs_of_part(part: RptPart) -> tuple[Any, ...]:
    test = part.run.test
    of_test = test and (test.pk, test.version_id, test.capacity_ah, test.conditions)
    return (
        part.content,
        part.version_id,
        part.check_up,
        sorted(part.analysis.items()),
        part.temperatures,
        part.soc_percent,
        of_test,
    )


def _derive_fade(update: Update) -> None:
    with changing_rpts(update.user, update.cell.pk):
        refresh_fades(update.cell)


def _analyse_runs(update: Update) -> None:
    follow_files(update.cell)
    logs = list(
        BmsLog.objects.filter(run__cell=update.cell, voided_at=None).values_list("run", "pk", *REFERENCES)
    )
    in_rpts = set(RptPart.objects.filter(rpt__cell=update.cell).values_list("run", flat=True))
    # A BMS is judged by what the RPTs measured.
    rpts = update.cell.rpts.counting().order_by("pk").values_list("digest", "performed_at", "week")
    prefetch_related_objects([layout.run for layout in update.layouts], "bms_logs", "cell__abuse_tests")
    for layout in update.layouts:
        own_logs = [log for log in logs if log[0] == layout.run.pk]
        inputs = digest(
            update.inputs_of(run := layout.run), run.pk in in_rpts, own_logs and (own_logs, list(rpts))
        )
        if update.is_stale(run, "analyses", inputs):
            if update.failure_of(f"Evaluate “{run}”", partial(evaluation.analyse_run, layout)):
                run.results.all().delete()
                inputs = ""
            update.note_done(run, "analyses", inputs)


def _compare(update: Update) -> None:
    compared = set(Comparison.objects.filter(run__cell=update.cell).values_list("run", flat=True))
    for layout in update.layouts:
        run = layout.run
        # A test in one file must be all there, once it has ended.
        others = sum(
            other.run.test_id == run.test_id and other.run.kind == run.kind for other in update.layouts
        )
        inputs = digest(update.inputs_of(run), run.test and (others > 1, run.test.ended_at is None))
        if update.is_stale(run, "conformance", inputs):
            work = partial(comparing.compare_run, update.job, layout)
            is_due = run.version_id or run.pk in compared
            if is_due and (failed := update.failure_of(f"Compare “{run}” with its protocol", work)):
                comparing.keep(failed, run, comparing.Outcome([]))
                inputs = ""
            update.note_done(run, "conformance", inputs)


def _watch(update: Update) -> None:
    test = next((test for test in update.tests.values() if test.is_running), None)
    if test is None:
        return
    runs = [layout.run for layout in update.layouts if speaks_for(layout.run, test)]
    life = CellLife.objects.filter(cell=update.cell).values_list("computed_from").first()
    inputs = digest([(run.pk, run.rows, run.started_at, update.inputs_of(run)) for run in runs], life)
    state, facts = LiveState.objects.filter(test=test).first(), dict[str, Any]()
    if not (state and state.computed_from == inputs):
        update.failure_of(
            f"Read the latest records of {test}",
            lambda: facts.update(facts_of(test, runs, state), computed_from=inputs),
        )
    watching.refresh(test.pk, facts)


class Stage(NamedTuple):
    name: str
    work: Callable[[Update], None]


STAGES = (
    Stage("read", _read),  # files → runs, with their records, steps, cycles and pulses
    Stage("link", _link),  # each run → its test and its protocol
    Stage("search", life.search_cycles),  # the cycles of all runs → blocks that look like check-ups
    Stage("check-ups", _find_check_ups),  # runs and cuts → RPTs, each with its date, week and cycles
    Stage("RPTs", _compute_rpts),  # each RPT → capacity, resistance, power and the rest
    Stage("fade", _derive_fade),  # all RPTs → fade and SOH
    Stage("life", life.derive_life),  # cycles, RPTs and overrulings → numbered cycles with roles, and health
    Stage("analyses", _analyse_runs),  # each run → drives, abuse, BMS errors (which need the SOH), …
    Stage("conformance", _compare),  # each run → its deviations from its protocol
    Stage("bench", _watch),  # a running test's latest records → its state on the board, and its alerts
    Stage("fits", fits.queue_fits),  # spectra and pulses → a job of their own, for circuits and models
    Stage("verdicts", verdicts.derive_verdicts),  # results, entries and limits → verdicts and EU values
)


def update_cell(cell_id: int, jobs: Sequence[Job]) -> dict[int, str]:
    """For the holder of the cell's lane. Gives the errors of the jobs, by ID."""
    cell = Cell.objects.select_related("project", "cell_type").get(pk=cell_id)
    update = Update(cell, jobs, upgrading=editions.is_behind(cell))
    token = is_updating.set(True)
    try:
        STAGES[0].work(update)  # each job that reads files gives the history its own user and reason
        with on_behalf_of(update.user, update.reason):
            for stage in STAGES[1:]:
                stage.work(update)
        update.save_notes()
    finally:
        is_updating.reset(token)
    if update.upgrading:
        editions.note_edition(cell)
    return update.errors
