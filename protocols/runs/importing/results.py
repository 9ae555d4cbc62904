"""Keeps a reading as a run: series in Parquet, facts in the database."""

import math
from contextlib import AbstractContextManager
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl
from django.utils import timezone

from cells.models import Cell
from cyclerdata.metrics.half_cells import with_anode_efficiency
from cyclerdata.metrics.summary import METHOD_VERSION
from cyclerdata.results import Checkpoint, Offset, TimeSeriesAnalysis
from lims.accounts.models import User
from lims.records.bulk import upsert
from lims.records.operations import locked
from lims.version import VERSION
from protocols.runs.importing.grouping import in_order
from protocols.runs.importing.reading import Reading
from protocols.runs.models import Cycle, DataFile, Pulse, Run
from protocols.runs.series import OVERVIEW_FROM_ROWS, discard_replaced, new_folder
from protocols.runs.signals import run_changed

GROWS_FROM_BYTES = 2**18  # a smaller file is read whole as quickly


def current_files(run: Run) -> list[DataFile]:
    return list(DataFile.objects.current().filter(run=run).select_related("file", "lab").order_by("pk"))


def retire(user: User | None, run: Run, reason: str) -> None:
    if Run.objects.filter(pk=run.pk, voided_at=None).update(voided_at=timezone.now(), void_reason=reason):
        run_changed.send(Run, run=locked(run), user=user)


def offsets_in(reading: Reading) -> list[Offset]:
    return getattr(reading.analysis, "offsets", None) or [Offset()] * len(reading.files)


def _last_file(reading: Reading) -> DataFile:
    return max(zip(offsets_in(reading), reading.files, strict=True), key=lambda pair: pair[0])[1]


def _checkpoint_of(reading: Reading) -> Checkpoint | None:
    """Only where the run can be read on from its end."""
    analysis, last = reading.analysis, _last_file(reading)
    if not isinstance(analysis, TimeSeriesAnalysis) or last.file.size < GROWS_FROM_BYTES:
        return None
    is_last = max(offsets_in(reading)).rows + last.rows == reading.rows
    return analysis.checkpoint if is_last and analysis.format_label.endswith(("text", "table")) else None


def facts_of(checkpoint: Checkpoint) -> dict[str, Any]:
    return {name: value for name, value in vars(checkpoint).items() if not isinstance(value, pl.DataFrame)}


def spectra_of(reading: Reading) -> dict[str, pl.DataFrame]:
    """The tables "points" and "spectra" of a time series that has them."""
    analysis = reading.analysis
    if not isinstance(analysis, TimeSeriesAnalysis) or analysis.points is None or analysis.spectra is None:
        return {}
    return {"points": analysis.points, "spectra": analysis.spectra}


def _source(file: DataFile) -> dict[str, str]:
    source = {"name": file.name, "sha256": file.file.sha256}
    return source | {"part": file.part} if file.part else source


def stored_series(reading: Reading) -> AbstractContextManager[str]:
    """A new folder in the storage, which goes again if the block fails."""
    if not isinstance(reading.analysis, TimeSeriesAnalysis):
        return new_folder(reading.series, {}, overview=False)
    tables = {"steps": reading.analysis.steps} | spectra_of(reading)
    if checkpoint := _checkpoint_of(reading):
        tables |= {"sums": checkpoint.sums, "spells": checkpoint.spells}
    return new_folder(reading.series, tables, overview=reading.rows >= OVERVIEW_FROM_ROWS)


def save_results(run: Run, reading: Reading, folder: str) -> None:
    """To be called in a transaction. The series that it replaces is dropped: the originals can rebuild it."""
    analysis, checkpoint = reading.analysis, _checkpoint_of(reading)
    values: dict[str, Any] = reading.totals | {
        "kind": analysis.kind,
        "format": analysis.format,
        "format_label": analysis.format_label,
        "started_at": reading.started_at,
        "rows": reading.rows,
        "warnings": analysis.warnings,
        "metadata": analysis.metadata,
        "channels": [asdict(channel) for channel in getattr(analysis, "channels", ())],
        "sources": [_source(file) for file in in_order(reading.files)],
        "spectrum_count": spectra_of(reading)["spectra"].height if spectra_of(reading) else 0,
        "folder": folder,
        "segments": [],
        "checkpoint": checkpoint
        and {"facts": facts_of(checkpoint), "file": _last_file(reading).pk, "rows_read_whole": reading.rows},
    }
    tables = {name: getattr(analysis, name, pl.DataFrame()) for name in ("steps", "cycles", "pulses")}
    save_run(run, values, analysis.method, **tables)


def cycles_of_cell(cell: Cell, cycles: pl.DataFrame, steps: pl.DataFrame) -> pl.DataFrame:
    """A file does not say what kind of cell it is of."""
    return with_anode_efficiency(cycles, steps) if cell.cell_type.is_anode else cycles


def save_run(
    run: Run,
    values: dict[str, Any],
    method: dict[str, Any],
    steps: pl.DataFrame,
    cycles: pl.DataFrame,
    pulses: pl.DataFrame,
) -> None:
    """A reading that confirms every number leaves the run with the method that first gave them."""
    before = Run(folder=run.folder, segments=run.segments, rows=run.rows or 0)
    values = values | _largest_step(steps) | {"cycle_count": cycles.height, "pulse_count": pulses.height}
    differing = {
        name: value for name, value in _without_nul(values).items() if not _same(getattr(run, name), value)
    }
    for name, value in differing.items():
        setattr(run, name, value)
    run.revision = METHOD_VERSION
    if is_new := run.pk is None:
        run.method, run.software_version = method, VERSION
        run.save()
    changed = _match_rows(run, Cycle, cycles_of_cell(run.cell, cycles, steps), is_new)
    changed |= _match_rows(run, Pulse, pulses, is_new)
    if changed or set(differing) - {"folder", "segments", "checkpoint"}:
        run.method, run.software_version = method, VERSION
    if not is_new:
        run.save()
    discard_replaced(before, run)


def _without_nul(value: Any) -> Any:
    """A file's header can hold what PostgreSQL's text cannot."""
    match value:
        case str():
            return value.replace("\0", "")
        case list():
            return [_without_nul(item) for item in value]
        case dict():
            return {key: _without_nul(item) for key, item in value.items()}
    return value


def _largest_step(steps: pl.DataFrame) -> dict[str, float | None]:
    none = {"largest_step_ah": None, "largest_step_span_v": None}
    if steps.is_empty():
        return dict(none)
    is_one_way = (steps["kind"] == "charge") | (steps["kind"] == "discharge")
    moved_ah = np.where(
        is_one_way, np.fmax(steps["charge_ah"].to_numpy(), steps["discharge_ah"].to_numpy()), np.nan
    )
    if np.isnan(moved_ah).all():
        return dict(none)
    row = int(np.nanargmax(moved_ah))
    span_v = (steps["voltage_end_v"] - steps["voltage_start_v"])[row]
    return {"largest_step_ah": float(moved_ah[row]), "largest_step_span_v": span_v and abs(span_v)}


def _match_rows(run: Run, model: Any, table: pl.DataFrame, is_new: bool) -> bool:
    """Touches only the rows that differ, so that the history shows just those. Says whether any did."""
    names = [field.name for field in model._meta.fields if field.name not in ("id", "run")]
    stored = () if is_new else model.objects.filter(run=run).values_list(*names)
    known = {row[0]: row for row in stored}  # by number
    rows = []
    for values in table.select(names).iter_rows() if table.height else ():
        old = known.pop(values[0], None)
        if old != values and (old is None or not all(map(_same, old, values))):
            rows.append(dict(zip(names, values, strict=True), run_id=run.pk))
    upsert(model, rows, unique=["run_id", "number"])
    if known:
        model.objects.filter(run=run, number__in=known).delete()
    return bool(rows or known)


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-15)  # sums vary with the order of adding
    return bool(old == new)
