"""Checks every stored file against its hash, and computes each stage's results again from the raw bytes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from typing import Any, NamedTuple

import polars as pl
from django.apps import apps
from django.db import transaction
from django.db.models import F
from polars.testing import assert_frame_equal

from cells.models import Cell
from cyclerdata import conformance
from cyclerdata.errors import ReadError
from cyclerdata.metrics.result import Result
from cyclerdata.metrics.summary import METHOD_VERSION
from cyclerdata.results import TimeSeriesAnalysis
from lims.files.models import StoredFile
from lims.files.operations import DamagedFileError, damaged_files
from lims.locks import advisory_lock
from lims.records.models import STANDING
from lims.snapshots import snapshot
from pipeline.editions import is_behind
from protocols.ageing import fades
from protocols.conformance import comparing
from protocols.conformance.models import Comparison
from protocols.fits.fittings import Fittings
from protocols.fits.jobs import pending_fits
from protocols.life import recorded
from protocols.life.cycles import COLUMNS, Entries, rows_of
from protocols.life.health import health_values, life_of
from protocols.rpt.models import Rpt, StoredResult
from protocols.rpt.models.results import CHECK_UP
from protocols.rpt.models.rpts import HEADLINES
from protocols.rpt.operations.evaluation import results_of_rpt, results_of_run
from protocols.rpt.operations.results import key_of
from protocols.rpt.operations.values import changing_rpts
from protocols.rpt.stretches import Layout
from protocols.runs.importing.reading import Reading, reading
from protocols.runs.importing.results import current_files, cycles_of_cell, spectra_of
from protocols.runs.models import Run
from protocols.runs.series import name_of, stored_table
from protocols.runs.updates import lane_of, pending_jobs
from specifications.jobs import Pending, judged_types
from specifications.models import Derived, DurabilityValue, StoredVerdict
from specifications.storing import Rows, Work

RELATIVE, ABSOLUTE = 1e-6, 1e-9  # sums vary with the order of adding
FITTED = 1e-2  # where a search stops varies with the processor
Results = Iterable[Result | StoredResult]


class Cause(Enum):
    DAMAGE = "Faults"
    OLDER_METHOD = "Computed by an older method"
    WAITING = "Cells that are being updated, and were not checked"


class Difference(NamedTuple):
    text: str
    cause: Cause = Cause.DAMAGE

    def within(self, place: str) -> "Difference":
        return self._replace(text=f"{place}: {self.text}")


def differences_in_files() -> Iterator[Difference]:
    for stored, error in damaged_files():
        yield Difference(f"{error} It is used by: {', '.join(_users_of(stored)) or 'the history alone'}.")


def _users_of(stored: StoredFile) -> Iterator[str]:
    for model in apps.get_models():
        if model._meta.app_label != "files" and not hasattr(model, "pgh_tracked_model"):
            for field in (field for field in model._meta.fields if field.related_model is StoredFile):
                for record in model._base_manager.filter(**{field.name: stored})[:5]:
                    yield f"{model._meta.verbose_name} {record.pk} “{record}”"


def differences_in(cell: Cell) -> list[Difference]:
    name = f"{cell.project} {cell}"
    with advisory_lock(lane_of(cell.project_id, cell.pk)):
        found = [] if pending_jobs([cell]).exists() else list(_Check(cell).differences(name))
        if pending_jobs([cell]).exists():  # also after a change that came during the check
            return [Difference(f"{name}: its results are being updated.", Cause.WAITING)]
    return found


class _Check:
    def __init__(self, cell: Cell) -> None:
        self.cell, self.is_behind = cell, is_behind(cell)
        self.has_older_records = False  # then a result may differ although its own method is the same

    def differences(self, name: str) -> Iterator[Difference]:
        cell, sound = self.cell, True
        for run in cell.runs.filter(STANDING).order_by("pk"):
            found = list(_of_records(run))
            self.has_older_records |= any(one.cause == Cause.OLDER_METHOD for one in found)
            if all(one.cause != Cause.DAMAGE for one in found):  # what follows is computed from these records
                found += [*self._of_analyses(layout := Layout(run)), *_of_conformance(layout)]
            else:
                sound = False
            yield from (one.within(f"{name}, run {run.pk} “{run}”") for one in found)
        for rpt in cell.rpts.filter(STANDING):
            yield from (one.within(f"{name}, RPT {rpt.pk}") for one in self._of_rpt(rpt, recompute=sound))
        yield from (one.within(name) for one in self._of_fades())
        if sound:
            yield from (one.within(name) for one in self._of_life())
            yield from (one.within(name) for one in self._of_fits())
        yield from (one.within(name) for one in _of_verdicts(cell))
        for record in (*cell.abuse_tests.filter(STANDING), *cell.incidents.filter(STANDING)):
            level = record.derived.level if record.derived else None
            yield from _differing(f"{cell.project} “{record}”: the level", record.derived_level, level)

    def _of_analyses(self, layout: Layout) -> Iterator[Difference]:
        for topic, results in results_of_run(layout.run, layout).items():
            yield from self._against(layout.run.results.filter(topic=topic), results)

    def _of_rpt(self, rpt: Rpt, *, recompute: bool) -> Iterator[Difference]:
        stored = list(rpt.results.filter(topic=CHECK_UP))
        headlines = {one.quantity: one.value for one in stored if one.headline}
        for name in HEADLINES:
            yield from _differing(name, getattr(rpt, name), headlines.get(name))
        if any(part.is_moving for part in rpt.parts.all()):
            yield Difference("a file of it has no run; import that file again.")
        elif recompute and not rpt.is_reported:
            yield from self._against(stored, results_of_rpt(rpt))

    def _of_fades(self) -> list[Difference]:
        with changing_rpts(None, self.cell.pk):
            stored = list(self.cell.results.filter(topic=fades.TOPIC))
            fades.refresh_fades(self.cell)
            found = list(self._against(stored, self.cell.results.filter(topic=fades.TOPIC)))
            transaction.set_rollback(True)
        return found

    def _of_life(self) -> Iterator[Difference]:
        cell, cause = self.cell, Cause.OLDER_METHOD if self.is_behind else Cause.DAMAGE
        layouts = recorded.with_cycles([Layout(run) for run in cell.runs.filter(STANDING)])
        tables = recorded.describe(dict.fromkeys(layouts))
        fresh = rows_of(recorded.RecordedLife(tables, cell.nominal_capacity_ah), Entries.of(cell))
        stored = cell.life_cycles.values(*COLUMNS, number=F("life_cycle"))
        yield from _rows("life cycle", stored, (row | {"number": row["life_cycle"]} for row in fresh), cause)
        life = life_of(cell)
        for name, value in health_values(cell).items():
            if name != "provenance":
                yield from _differing(f"{name} of its life", getattr(life, name), value, cause)

    def _of_fits(self) -> list[Difference]:
        found: list[Difference] = []
        for one in () if pending_fits([self.cell]).exists() else Fittings(self.cell):
            found += self._against(one.owner.results.filter(topic=one.topic), one.compute(), FITTED)
        return (
            [Difference("its fits are being computed.", Cause.WAITING)]
            if pending_fits([self.cell]).exists()
            else found
        )

    def _against(self, stored: Results, fresh: Results, relative: float = RELATIVE) -> Iterator[Difference]:
        then, now = _by_key(stored), _by_key(fresh)
        revisions = [{key[0]: _revision(found[0]) for key, found in side.items()} for side in (then, now)]
        for key in then | now:
            old, new = (side.get(key[0]) for side in revisions)
            is_older = old < new if old and new else self.is_behind  # a new quantity, or one that has gone
            cause = Cause.OLDER_METHOD if is_older or self.has_older_records else Cause.DAMAGE
            name = " at ".join(key).removesuffix(" at {}")
            values = [[one.value for one in side.get(key, [])] for side in (then, now)]
            yield from _differing(f"the number of values of {name}", len(values[0]), len(values[1]), cause)
            for before, after in zip(*values, strict=False):
                yield from _differing(name, before, after, cause, relative)


def _of_verdicts(cell: Cell) -> list[Difference]:
    """With its durability values. Both follow from the stored results, which have their own checks."""
    if cell.is_void or not judged_types().filter(pk=cell.cell_type_id).exists():
        return []
    with snapshot():
        work = Work(cell.cell_type_id, [cell.pk])
        stale = work.stale()
        fresh = Rows([], [], []) if stale else work.computed()
        verdicts = StoredVerdict.objects.filter(
            cell=cell, version__specification__cell_type=cell.cell_type_id
        )
        values = DurabilityValue.objects.filter(cell=cell) if fresh.durabilities else ()
        then = _by_name(verdicts.select_related("version__specification"), values)
    if stale:  # so they are shown as undecided
        job = Pending(cell.cell_type, stale).job_for(stale)
        if job and job.is_pending:
            return [Difference("its verdicts are being updated.", Cause.WAITING)]
        return [Difference(f"its verdicts are not up to date. {job.error if job else ''}".strip())]
    now, found = _by_name(fresh.verdicts, fresh.values), list[Difference]()
    for name in then | now:
        for field in ("verdict", "value", "text", "span", "results", "runs"):
            old, new = (getattr(side.get(name), field, None) for side in (then, now))
            found += _differing(f"{field} of {name}", old, new)
    return found


def _by_name(verdicts: Iterable[StoredVerdict], values: Iterable[DurabilityValue]) -> dict[str, Derived]:
    limits = {f"limit {one.number} of “{one.version}” ({one.version_id})": one for one in verdicts}
    return {**limits, **{one.parameter: one for one in values}}


def _by_key(results: Results) -> dict[tuple[str, str], list[Result | StoredResult]]:
    found: dict[tuple[str, str], list[Result | StoredResult]] = {}
    for one in results:
        found.setdefault(key_of(one), []).append(one)
    return found


def _revision(result: Result | StoredResult) -> int:
    return result.method.revision if isinstance(result, Result) else result.revision


def _of_records(run: Run) -> Iterator[Difference]:
    cause = Cause.OLDER_METHOD if run.revision < METHOD_VERSION else Cause.DAMAGE
    try:
        with reading(current_files(run)) as fresh:
            yield from _against_reading(run, fresh, cause)
    except DamagedFileError as error:
        yield Difference(f"it cannot be computed again. {error}")
    except ReadError as error:
        yield Difference(f"it cannot be computed again. {error}", cause)


def _against_reading(run: Run, fresh: Reading, cause: Cause) -> Iterator[Difference]:
    tables: dict[str, Callable[[], pl.DataFrame]] = {"series": lambda: pl.read_parquet(fresh.series)}
    hashes = [sorted(one["sha256"] for one in run.sources), sorted(one.file.sha256 for one in fresh.files)]
    yield from _differing("its list of files", hashes[0], hashes[1])
    for name, value in (fresh.totals | {"rows": fresh.rows}).items():
        yield from _differing(name, getattr(run, name), value, cause)
    if isinstance(analysis := fresh.analysis, TimeSeriesAnalysis):
        tables["steps"] = analysis.steps.clone
        spectra = spectra_of(fresh)
        count = spectra["spectra"].height if spectra else 0
        yield from _differing("the number of spectra", run.spectrum_count, count, cause)
        if run.spectrum_count:
            tables |= {name: table.clone for name, table in spectra.items()}
        cycles = cycles_of_cell(run.cell, analysis.cycles, analysis.steps)
        yield from _rows("cycle", run.cycles.values(), cycles.iter_rows(named=True), cause)
        yield from _rows("pulse", run.pulses.values(), analysis.pulses.iter_rows(named=True), cause)
    for name, table in tables.items():
        stored = name_of(run.folder, name)
        try:
            assert_frame_equal(stored_table(run, name), table(), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
        except FileNotFoundError:
            yield Difference(f"{stored} is missing; choose Recompute on the run's page.")
        except pl.exceptions.PolarsError:
            yield Difference(f"{stored} cannot be read; choose Recompute on the run's page.")
        except AssertionError:
            yield Difference(f"{stored} differs from what the files hold.", cause)


def _of_conformance(layout: Layout) -> Iterator[Difference]:
    run = layout.run
    stored = Comparison.objects.filter(run=run).first()
    yield from _differing(
        "the protocol that it was compared with",
        stored and stored.version_id,
        run.version_id if comparing.is_comparable(run) else None,
    )
    if stored and run.version and stored.version_id == run.version_id:
        cause = Cause.OLDER_METHOD if stored.revision < conformance.REVISION else Cause.DAMAGE
        fresh = comparing.outcome_of(layout, run.version, afresh=True)
        yield from _differing("the number of compared steps", stored.steps, fresh.steps, cause)
        deviations = run.deviations.values("number", "kind", "message", "count")
        yield from _rows("deviation", deviations, fresh.deviations, cause)


def _rows(
    what: str, stored: Iterable[Mapping[str, Any]], fresh: Iterable[Mapping[str, Any]], cause: Cause
) -> Iterator[Difference]:
    known, rows = {row["number"]: row for row in stored}, list(fresh)
    yield from _differing(f"the number of {what}s", len(known), len(rows), cause)
    for row in rows:
        for name, value in known.get(row["number"], {}).items():
            yield from _differing(f"{name} of {what} {row['number']}", value, row.get(name, value), cause)


def _differing(
    name: str, stored: Any, fresh: Any, cause: Cause = Cause.DAMAGE, relative: float = RELATIVE
) -> Iterator[Difference]:
    numbers = all(isinstance(value, int | float) for value in (stored, fresh))
    if not (math.isclose(stored, fresh, rel_tol=relative, abs_tol=ABSOLUTE) if numbers else stored == fresh):
        yield Difference(f"{name} is stored as {stored}, but comes out as {fresh}.", cause)
