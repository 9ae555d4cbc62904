"""Deviations, and what the other sections rest on. They are gathered after those."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, F, OuterRef

from lims.jobs.models import Status
from lims.records.models import STANDING
from lims.version import VERSION
from protocols.conformance.models import Deviation
from protocols.equipment.models import Instrument
from protocols.life.models import LifeCycle
from protocols.matrix.models import Seat
from protocols.rpt.models import Rpt
from protocols.runs.models import Cycle, DataFile, Run
from protocols.testing import calibration
from protocols.testing.models import CellTest, Placement
from reports.content.blocks import Block, as_of_today, counted, heading, key_fact, table, text
from reports.content.gaps import gaps
from reports.content.scope import Scope

Entry = tuple[object, str, str]
MOST_NAMED = 6
NO_DEVIATION = "No deviation from a method was found, and no data was left out."
NONE_ON_RECORD = "No deviation or exclusion is on record."
NO_RUN = "Nothing that this report shows has a deviation on record. It compares no run with a protocol."


def _of_tests(scope: Scope) -> Iterator[Entry]:
    tests = CellTest.objects.filter(STANDING, cell__in=scope.cells).order_by("cell__serial", "pk")
    for test in tests.select_related("cell", "version__protocol").prefetch_related(*calibration.PREFETCHED):
        if test.outcome == CellTest.Outcome.FAILED:
            yield test.cell, f"{test.version} ended early.", test.end_reason
        if test.breaches:
            breaches = (" " if scope.in_first_words else "\n").join(
                str(one["message"] if isinstance(one, dict) else one) for one in test.breaches
            )
            yield test.cell, breaches, test.override_reason
    left = Seat.objects.filter(cell__in=scope.cells, removed_at__isnull=False, group__holds_spares=False)
    for seat in left.filter(group__matrix__voided_at=None).select_related("cell", "group").order_by("pk"):
        yield seat.cell, f"Taken out of row {seat.group}.", seat.removal_reason


def _of_runs(scope: Scope) -> Iterator[Entry]:
    found = list(
        Deviation.objects.filter(run__in=scope.runs).select_related("run__cell").order_by("run", "number")
    )
    recurring = defaultdict(list)
    for one in found:
        recurring[one.run.cell_id, one.kind, one.planned].append(one)
    for one in found:
        alike, kind = recurring[one.run.cell_id, one.kind, one.planned], one.get_kind_display()
        step = f" {one.planned.removesuffix('.')}." if one.planned and not scope.in_first_words else ""
        runs = len({each.run_id for each in alike})
        if runs <= MOST_NAMED or scope.in_first_words:
            times = f" ({one.count} times)" * (one.count > 1)
            yield one.run.cell, f"{kind} in “{one.run}”{times}:{step} {one.message}", ""
        elif one is alike[0]:
            times = f"{sum(each.count for each in alike)} times in {runs} runs"
            yield one.run.cell, f"{kind}, {times}. For example, in “{one.run}”:{step} {one.message}", ""
    for run in Run.objects.filter(pk__in=scope.runs).with_flags().order_by("pk"):
        yield from ((run.cell, flag["message"], "") for flag in run.calibration_flags)


def _excluded(scope: Scope) -> Iterator[Entry]:
    rpts = Rpt.objects.standing().filter(cell__in=scope.cells, review=Rpt.Review.EXCLUDED)
    for rpt in rpts.select_related("cell").order_by("cell__serial", "pk"):
        yield rpt.cell, f"The RPT at week {rpt.week or 0:g}.", rpt.review_reason
    files = DataFile.objects.filter(cell__in=scope.cells, superseded_by=None).select_related("cell", "job")
    sent_again = Exists(DataFile.objects.current().filter(line=OuterRef("line")).exclude(pk=OuterRef("pk")))
    files = files.exclude(voided_at=None, job__status=Status.DONE).exclude(sent_again)
    if not scope.in_first_words:
        same = {name: OuterRef(name) for name in ("cell", "file", "part")}
        files = files.exclude(
            Exists(DataFile.objects.filter(STANDING, **same, run__isnull=False)) & ~STANDING
        )
    for one in files.order_by("pk"):
        why = one.void_reason or (one.job and one.job.error) or "Its import had not finished."
        yield one.cell, f"The file “{one}”.", why


def _unused_files(scope: Scope) -> Iterator[Entry]:
    """Those that were imported, and that no section rests on."""
    files = DataFile.objects.current().filter(
        cell__in=scope.cells, job__status=Status.DONE, run__isnull=False
    )
    unused: Any = files.exclude(run__in=scope.runs).select_related("cell", "run", "file")
    has_cycles = Exists(LifeCycle.objects.filter(run=OuterRef("run")))
    has_discharge = Exists(Cycle.objects.filter(run=OuterRef("run"), complete=True))
    for one in unused.annotate(has_cycles=has_cycles, has_discharge=has_discharge).order_by(
        "cell__serial", "name", "pk"
    ):
        if one.file.sha256 in scope.files:
            continue
        if one.has_cycles:
            why = "It is in no RPT that is shown, and the cell has too few regular cycles for a curve."
        elif one.has_discharge:
            why = "Another file holds the same cycles."
        else:
            why = "It is in no RPT that is shown, and holds no full cycle."
        yield one.cell, f"The file “{one}”.", why
    copies = DataFile.objects.filter(STANDING, cell__in=scope.cells, superseded_by__isnull=False)
    for one in (
        copies.exclude(superseded_by__name=F("name"))
        .select_related("cell", "superseded_by")
        .order_by("name", "pk")
    ):
        yield one.cell, f"The file “{one.name}”.", f"Its records are all in “{one.superseded_by}”."
    if not (scope.report.cell_type_id or scope.report.lot):
        for one in DataFile.objects.current().filter(project=scope.project, cell=None).order_by("name", "pk"):
            yield "No cell", f"The file “{one.name}”.", "It waits in the inbox."


def _together(entries: list[Entry], scope: Scope) -> Iterator[Entry]:
    """What many cells share is said once."""
    alike: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for subject, what, why in entries:
        alike[what, why][str(subject)] += 1
    for (what, why), subjects in alike.items():
        names = [
            name if count == 1 or scope.in_first_words else f"{name} ({count} times)"
            for name, count in subjects.items()
        ]
        more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        yield ", ".join(names[:MOST_NAMED]) + more, what, why


def deviations(scope: Scope) -> Iterator[Block]:
    found = [*(_of_tests(scope) if scope.uses_tests else ()), *_of_runs(scope), *scope.departures]
    excluded = [*_excluded(scope), *scope.set_aside] if scope.uses_tests else []
    excluded += _unused_files(scope) if scope.names_unused_files else ()
    found_rows, excluded_rows = (list(_together(entries, scope)) for entries in (found, excluded))
    unchecked = sum(run.is_cycler_log for run in Run.objects.filter(pk__in=scope.runs, comparison=None))
    not_checked = f"Not checked for deviations, because they have no protocol: {counted(unchecked, 'run')}."
    if found or excluded:
        yield key_fact(
            f"The report lists {counted(len(found), 'deviation')} and {counted(len(excluded), 'exclusion')}.",
            len(found_rows) + len(excluded_rows) < len(found) + len(excluded)
            and "Those that are alike share a row.",
            unchecked and not_checked,
        )
    yield table("Deviations", ("Of", "Deviation", "Reason on record"), found_rows)
    yield table("Data that is left out", ("Cell", "What", "Reason"), excluded_rows)
    waiting = Rpt.objects.standing().filter(cell__in=scope.cells, review=Rpt.Review.PENDING).count()
    waiting *= scope.uses_tests
    nothing = NO_DEVIATION if scope.runs or scope.in_first_words else NO_RUN
    if waiting or (not (found or excluded) and (unchecked or not scope.in_first_words)):
        yield text(
            not (found or excluded) and (f"{NONE_ON_RECORD} {not_checked}" if unchecked else nothing),
            waiting and f"Included, but not yet accepted by a reviewer: {counted(waiting, 'RPT')}.",
        )
    yield from () if scope.in_first_words else gaps(scope)


def sources(scope: Scope) -> Iterator[Block]:
    runs = list(Run.objects.filter(pk__in=scope.runs).select_related("cell").order_by("cell__serial", "pk"))
    files = {one["sha256"]: (str(run.cell), one["name"]) for run in runs for one in run.sources}
    scope.files = files | scope.files
    versions = ", ".join(sorted({run.software_version for run in runs}))
    yield as_of_today(
        text(
            f"This report was gathered by Cellbook {VERSION}.",
            versions and f"Version {versions} read the files; “lims verify” computes their results again.",
            not scope.files and "It is based on entries that people made, and on no file.",
        )
    )
    if scope.uses_tests:
        yield from _instruments(scope)
    if scope.methods:
        yield heading("Methods")
        rows = ((label, *method) for label, method in sorted(scope.methods.items()))
        yield table("How each result is found", ("Result", "Formula", "Source"), rows)
    if scope.files:
        yield heading("Files")
        rows = ((subject, name, sha256) for sha256, (subject, name) in scope.files.items())
        yield table("The files behind this report", ("Of", "File", "SHA-256"), rows) | {"hashes": True}


def _instruments(scope: Scope) -> Iterator[Block]:
    placements = Placement.objects.filter(STANDING, test__voided_at=None, test__cell__in=scope.cells)
    ids = {pk for pair in placements.values_list("channel__instrument", "chamber") for pk in pair}
    used = list(
        Instrument.objects.filter(pk__in=ids - {None}).select_related("lab").order_by("lab__code", "name")
    )
    yield heading("Instruments and calibrations")
    if not used:
        yield text("No test names its instrument.")
    yield table(
        "The instruments",
        ("Lab", "Instrument", "Make and serial number", "Calibrations"),
        (
            (
                one.lab,
                one.name,
                " ".join(filter(None, (one.manufacturer, one.model, one.serial_number))),
                _calibrations(one),
            )
            for one in used
        ),
    )


def _calibrations(instrument: Instrument) -> str:
    periods = (
        f"{one.calibrated_on} to {one.valid_until}"
        + "".join(
            f", {part}" for part in (one.channel and f"channel {one.channel.name}", one.reference) if part
        )
        for one in instrument.calibrations.filter(STANDING).order_by("calibrated_on", "pk")
    )
    return "; ".join(periods) or ("None on record" if instrument.needs_calibration else "Needs none")
