"""A run's tables in the storage.

`Run.folder` has them as the last whole reading left them. Each of `Run.segments` has what growth added:
{folder, rows, start_s, kept}. It holds `rows` new records. For another table that changed, `kept` says how
many of its earlier rows stay; the segment's file holds the rest.
"""

import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import polars as pl
from django.core.files import File
from django.core.files.storage import default_storage

from cyclerdata.analysis import write_series
from cyclerdata.thinning import thin, window, write_overview
from lims.files.discarding import discard
from lims.files.merging import count_to_merge
from lims.files.operations import local_path
from protocols.runs.models import Run

SUMMARIES = ("steps", "sums", "spells")  # the last two are a `Checkpoint`'s
OVERVIEW_FROM_ROWS = 50_000  # a shorter run or segment is plotted from its records
_COPIED = ("series", "overview", "steps")
Points = dict[str, tuple[list[float], list[float]]]


def name_of(folder: str, table: str) -> str:
    return f"{folder}/{table}.parquet"


def _read(folder: str, table: str) -> pl.DataFrame:
    with local_path(name_of(folder, table)) as path:
        return pl.read_parquet(path, glob=False, hive_partitioning=False)


def stored_table(run: Run, table: str) -> pl.DataFrame:
    """All of "series", one of `SUMMARIES`, or the "points" or "spectra" of a run that has spectra."""
    if table == "series":
        with scan_series(run) as series:
            return series.collect()
    whole = _read(run.folder, table)
    for segment in run.segments:
        if table in segment["kept"]:
            whole = pl.concat([whole.head(segment["kept"][table]), _read(segment["folder"], table)])
    return whole.rechunk()


def stored_points(run: Run) -> pl.DataFrame:
    """Its impedance points, whether it is a spectrum or a time series. Empty if it has none."""
    if run.kind == Run.Kind.EIS:
        return stored_table(run, "series")
    return stored_table(run, "points") if run.spectrum_count else pl.DataFrame()


def stored_spectra(run: Run) -> pl.DataFrame:
    """The place of each spectrum within a time series. Empty if it has none."""
    return stored_table(run, "spectra") if run.spectrum_count else pl.DataFrame()


def _folders(run: Run) -> list[tuple[str, int]]:
    """Each with the number of its records."""
    added = [(segment["folder"], segment["rows"]) for segment in run.segments]
    return [(run.folder, run.rows - sum(rows for _, rows in added)), *added]


@contextmanager
def scan_series(run: Run) -> Iterator[pl.LazyFrame]:
    """Collect from it inside the block. A slice reads only the part of the files that it needs."""
    with ExitStack() as stack:
        paths = [stack.enter_context(local_path(name_of(folder, "series"))) for folder, _ in _folders(run)]
        yield pl.scan_parquet(paths, glob=False, hive_partitioning=False)


@contextmanager
def series_file(run: Run) -> Iterator[Path]:
    """All records as one local Parquet file."""
    if not run.segments:
        with local_path(name_of(run.folder, "series")) as path:
            yield path
        return
    with tempfile.TemporaryDirectory() as folder, scan_series(run) as series:
        write_series(series, path := Path(folder, "series.parquet"))
        yield path


def thinned(
    run: Run,
    columns: Sequence[str],
    start_s: float | None = None,
    end_s: float | None = None,
    buckets: int = 1000,
) -> Points:
    """Times and values of each column that draw like the records between these times."""
    first_s = run.start_s or 0
    edges = [first_s, *(segment["start_s"] for segment in run.segments), first_s + (run.duration_s or 0)]
    start, end = edges[0] if start_s is None else start_s, edges[-1] if end_s is None else end_s
    points: Points = {column: ([], []) for column in columns}
    for (folder, rows), begins, ends in zip(_folders(run), edges, edges[1:], strict=False):
        if ends < start or begins > end or start > end:
            continue
        shown_s = min(end, edges[-1]) - max(start, edges[0])
        share = (min(end, ends) - max(start, begins)) / shown_s if run.segments and shown_s > 0 else 1
        own_buckets = max(round(buckets * share), 1)
        if rows >= OVERVIEW_FROM_ROWS:
            with (
                local_path(name_of(folder, "series")) as series,
                local_path(name_of(folder, "overview")) as overview,
            ):
                found = window(series, overview, columns, start_s=start_s, end_s=end_s, buckets=own_buckets)
        else:
            records, span = _read(folder, "series"), (max(start, begins), min(end, ends))
            times = records["time_s"].to_numpy()
            found = {name: thin(times, records[name].to_numpy(), *span, own_buckets, 1) for name in columns}
        for column, (own_times, values) in found.items():
            points[column][0].extend(own_times)
            points[column][1].extend(values)
    return points


@contextmanager
def new_folder(
    series: Path | pl.DataFrame, tables: Mapping[str, pl.DataFrame], *, overview: bool
) -> Iterator[str]:
    """Stores the tables. They go again if the block, in which a run comes to name them, fails."""
    folder = f"results/{uuid.uuid4().hex}"
    with tempfile.TemporaryDirectory() as scratch:
        paths = {table: Path(scratch, table) for table in ("series", "overview", *tables)}
        if isinstance(series, Path):
            paths["series"] = series
        else:
            write_series(series.lazy(), paths["series"])
        if overview:
            write_overview(paths["series"], paths["overview"])
        else:
            del paths["overview"]
        for table, frame in tables.items():
            frame.write_parquet(paths[table], statistics=False, compression="lz4")
        try:
            for table, path in paths.items():
                _copy_in(path, name_of(folder, table))
            yield folder
        except Exception:
            in_use = Run.objects.filter(folder=folder) | Run.objects.filter(
                segments__contains=[{"folder": folder}]
            )
            if not in_use.exists():
                discard_folder(folder)
            raise


def _copy_in(path: Path, name: str) -> None:
    with path.open("rb") as content:
        default_storage.save(name, File(content))


def discard_folder(folder: str) -> None:
    try:
        names = default_storage.listdir(folder)[1]
    except FileNotFoundError:
        return
    discard(*(f"{folder}/{name}" for name in names), folder)


@contextmanager
def added_segment(
    run: Run, records: pl.DataFrame, before: Mapping[str, pl.DataFrame], after: Mapping[str, pl.DataFrame]
) -> Iterator[list[dict[str, Any]]]:
    """Stores new records, and what has changed in the other tables. Yields the run's segments with them."""
    kept = {table: rows_in_common(before[table], after[table]) for table in after}
    kept = {table: rows for table, rows in kept.items() if rows < max(len(before[table]), len(after[table]))}
    count = count_to_merge([*(segment["rows"] for segment in run.segments), records.height])
    staying, merged = (
        run.segments[: len(run.segments) + 1 - count],
        run.segments[len(run.segments) + 1 - count :],
    )
    records = pl.concat([*(_read(segment["folder"], "series") for segment in merged), records])
    for segment in merged:
        kept |= {table: min(rows, kept.get(table, rows)) for table, rows in segment["kept"].items()}
    tables = {table: after[table].slice(rows) for table, rows in kept.items()}
    start_s = records["time_s"][0] if records.height else (run.start_s or 0) + (run.duration_s or 0)
    with new_folder(records, tables, overview=records.height >= OVERVIEW_FROM_ROWS) as folder:
        yield [*staying, {"folder": folder, "rows": records.height, "start_s": start_s, "kept": kept}]


def rows_in_common(one: pl.DataFrame, other: pl.DataFrame) -> int:
    count = min(one.height, other.height)
    differs = (one.head(count).hash_rows() != other.head(count).hash_rows()).arg_true()
    return int(differs[0]) if len(differs) else count


def discard_replaced(before: Run, after: Run) -> None:
    """Deletes the folders that the run no longer names. The originals can rebuild them."""
    for folder in {folder for folder, _ in _folders(before) if folder} - {one for one, _ in _folders(after)}:
        discard_folder(folder)
    if before.segments and default_storage.exists(name_of(copies := _copies_of(before), "series")):
        discard_folder(copies)


def _copies_of(run: Run) -> str:
    return f"{run.segments[-1]['folder']}-whole"


def stored_whole(run: Run, table: str) -> str:
    """The name under which one file holds all of a table."""
    if not run.segments:
        name = name_of(run.folder, table)
        if table == "overview" and run.kind == Run.Kind.TIMESERIES and not default_storage.exists(name):
            with series_file(run) as series, tempfile.TemporaryDirectory() as scratch:  # of a short run
                write_overview(series, path := Path(scratch, table))
                _copy_in(path, name)
        return name
    folder = _copies_of(run)
    if not default_storage.exists(name_of(folder, "series")):
        with series_file(run) as series, tempfile.TemporaryDirectory() as scratch:
            write_overview(series, Path(scratch, "overview"))
            stored_table(run, "steps").write_parquet(Path(scratch, "steps"))
            for name in reversed(_COPIED):
                _copy_in(series if name == "series" else Path(scratch, name), name_of(folder, name))
    return name_of(folder, table)
