"""Adds the new records of a file that has grown to its run, without reading the old ones again.

`Run.checkpoint` is {facts, file, rows_read_whole}: what a `Checkpoint` holds beside its tables, the file
whose records come last, and how many records the run had when it was last read whole.
"""

from typing import Any

import polars as pl

from cyclerdata.growth import HEAD_BYTES, DoubtError, Growth, Known, grow
from cyclerdata.mapping import ColumnMapping
from cyclerdata.metrics.summary import METHOD_VERSION
from cyclerdata.metrics.sums import AMOUNTS
from cyclerdata.results import Channel, Checkpoint, Offset
from lims.files.models import StoredFile
from lims.files.operations import read_part
from lims.jobs.models import Job
from lims.records.operations import acting, locked
from protocols.runs.importing import states
from protocols.runs.importing.entries import take_given
from protocols.runs.importing.results import facts_of, save_run
from protocols.runs.models import DataFile, Run
from protocols.runs.series import SUMMARIES, added_segment, scan_series, stored_table

# Evidence of a wrong sign or unit can gather slowly, so a run is read whole each time that it has doubled.
READ_WHOLE_AFTER = 2


def can_grow(before: DataFile) -> bool:
    run = before.run
    if not (run and run.checkpoint and not run.is_void and run.revision == METHOD_VERSION):
        return False
    return bool(
        run.checkpoint["file"] == before.pk
        and run.rows < READ_WHOLE_AFTER * run.checkpoint["rows_read_whole"]
    )


def add_growth(job: Job, data_file: DataFile, before: DataFile) -> bool:
    """False if the whole file must be read. Nothing has then been changed."""
    run = before.run
    if not (run and can_grow(before) and data_file.mapping == before.mapping):
        return False
    if data_file.lab_id != before.lab_id or (data_file.continues and data_file.continues.run != run):
        return False
    head = run.checkpoint.get("head") or _state_with_head(before.file)
    try:
        tables = {table: stored_table(run, table) for table in SUMMARIES}
        growth = _growth(data_file, before, run, tables, StoredFile.objects.get(pk=head))
    except (DoubtError, FileNotFoundError, pl.exceptions.PolarsError):
        return False
    if (len(set(growth.start.values())) == 1) != bool((before.summary or {})["started_at"]):
        return False  # the new records show which of day and month comes first
    after = {
        "steps": growth.summary["steps"],
        "sums": growth.checkpoint.sums,
        "spells": growth.checkpoint.spells,
    }
    with added_segment(run, growth.records, tables, after) as segments, acting(job.created_by, job.reason):
        run = locked(run)
        values = _run_values(run, growth)
        data_file.summary = _own_summary(before.summary, run, values, growth)
        source = {"name": data_file.name, "sha256": data_file.file.sha256}
        values["sources"] = [source if one["sha256"] == before.file.sha256 else one for one in run.sources]
        values["segments"] = segments
        values["checkpoint"] = run.checkpoint | {
            "facts": facts_of(growth.checkpoint),
            "file": data_file.pk,
            "head": head,
        }
        run.job = job
        take_given(run, data_file)
        save_run(run, values, *(growth.summary[name] for name in ("method", "steps", "cycles", "pulses")))
        states.inherit(data_file, [before])
        data_file.run, data_file.opening_digest = run, before.opening_digest
        data_file.offset_rows, data_file.offset_s = before.offset_rows, before.offset_s
        states.supersede([before], data_file, saving=states.IMPORTED)
    return True


def _state_with_head(stored: StoredFile) -> int:
    """The first that holds the header, which is then found without a walk through all later ones."""
    return next((state for state in stored.states() if state.size >= HEAD_BYTES), stored).pk


def _growth(
    data_file: DataFile, before: DataFile, run: Run, tables: dict[str, pl.DataFrame], head: StoredFile
) -> Growth:
    def read(start: int, stop: int) -> bytes:
        return b"".join(read_part(head if stop <= head.size else data_file.file, start, stop))

    mapping = ColumnMapping.from_json(data_file.mapping) if data_file.mapping else None
    with scan_series(run) as series:
        known = Known(
            Checkpoint(tables["sums"], tables["spells"], **run.checkpoint["facts"]),
            series,
            [Channel(**channel) for channel in run.channels],
            run.warnings,
            before.file.size,
            Offset(before.offset_rows, before.offset_s or 0),
        )
        return grow(known, read, data_file.file.size, mapping)


def _extremes(known: dict[str, Any], growth: Growth) -> dict[str, float | None]:
    found = {}
    for name, value in growth.extremes.items():
        values = [one for one in (known[name], value) if one is not None]
        found[name] = (min if "_min_" in name else max)(values, default=None)
    return found


def _run_values(run: Run, growth: Growth) -> dict[str, Any]:
    times = growth.records["time_s"]
    return {
        **{name: growth.summary[name] for name in AMOUNTS},
        **_extremes(vars(run), growth),
        "rows": run.rows + len(times),
        "duration_s": round(times[-1] - run.start_s, 6) if len(times) else run.duration_s,
        "warnings": growth.warnings,
    }


def _own_summary(summary: Any, run: Run, values: dict[str, Any], growth: Growth) -> dict[str, Any]:
    """The file has gained what its run has."""
    added = {
        name: summary[name] + values[name] - getattr(run, name) for name in (*AMOUNTS, "rows", "duration_s")
    }
    warnings = [one for one in growth.warnings if one in summary["warnings"] or one not in run.warnings]
    added["duration_s"] = round(added["duration_s"], 6)
    return {**summary, **added, **_extremes(summary, growth), "warnings": warnings}
