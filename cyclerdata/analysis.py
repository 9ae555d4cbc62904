"""Reads cycler and impedance files, and computes what they show."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from cyclerdata.errors import JoinError, NotATableError, ReadError
from cyclerdata.mapping import ColumnMapping
from cyclerdata.metrics.summary import METHOD_VERSION, summarise
from cyclerdata.readers.channels import CELSIUS, is_on_cell
from cyclerdata.readers.formats import PLAIN
from cyclerdata.readers.layout import find_column
from cyclerdata.readers.metadata import read_metadata, unreadable_start
from cyclerdata.readers.parts import Part as Part
from cyclerdata.readers.selection import Selection, select
from cyclerdata.readers.sources import Source, open_parts, open_source
from cyclerdata.readers.spectrum import POINT_COLUMNS, read_points, read_spectrum
from cyclerdata.readers.timeseries import read_recording
from cyclerdata.readers.timing import Readings, WallClock
from cyclerdata.results import Channel, Offset, SpectrumAnalysis, TimeSeriesAnalysis
from cyclerdata.series.joining import join
from cyclerdata.series.records import TABLE_ROW, Recording, Records
from cyclerdata.series.spectra import join_sweeps, place_sweeps
from cyclerdata.tables.delimited import TextTable
from cyclerdata.tables.table import excerpt
from cyclerdata.unpacking import Member, is_zip_of_files, unpack
from cyclerdata.workspace import Workspace, open_workspace

Progress = Callable[[float, str], None]
_Part = tuple[Source, Selection, str]  # with the words that say which file it is

# Few groups keep the footer of a long run short; small pages let a zoom decode little more than it shows.
ROW_GROUP_ROWS = 131_072
_PAGE_BYTES = 2**15
_READING_SHARE = 0.8
_ROWS_APART = 2**40


def analyse(
    sources: Path | Part | Sequence[Path | Part],
    *,
    mapping: ColumnMapping | None = None,
    output: Path | None = None,
    progress: Progress | None = None,
) -> TimeSeriesAnalysis | SpectrumAnalysis:
    """Analyses one test, which may be in several files, and writes its series to `output` as Parquet.

    Raises `ReadError` for whatever is wrong with the files; `output` is then left as it was. A file with
    several channels or tests raises `SeveralTestsError`, unless it is given as a `Part`.
    """
    paths = [sources] if isinstance(sources, Path | Part) else list(sources)
    if not paths:
        raise ValueError("There is no file to analyse.")
    report = progress or (lambda fraction, stage: None)
    report(0.0, "Recognising the format")
    with open_workspace() as workspace, _replacing(output) as draft, np.errstate(all="ignore"):
        parts, counts, warnings = _open_parts(paths, mapping, workspace)
        if len({(source.layout.name, selection.is_spectrum) for source, selection, _ in parts}) > 1:
            raise JoinError("The files are of different formats or kinds, so they are not parts of one test.")
        analysis: TimeSeriesAnalysis | SpectrumAnalysis
        if parts[0][1].is_spectrum:
            analysis = _spectrum(parts, draft)
        else:
            analysis = _time_series(parts, draft, workspace, report)
            analysis = replace(analysis, offsets=_first_of_each(analysis.offsets, counts))
    report(1.0, "Done")
    return replace(analysis, warnings=warnings + analysis.warnings)


def list_parts(source: Path) -> list[str]:
    """The names of the channels or tests in a file that holds several, else none. Raises `ReadError`."""
    with open_workspace() as workspace, _blaming(""), np.errstate(all="ignore"):
        for member in unpack(source, workspace):
            with suppress(NotATableError):
                if len(parts := open_parts(member, workspace)) > 1:
                    return list(parts)
    return []


def list_members(source: Path) -> list[str]:
    """The names, for a `Part`, of the files in a zip that may hold records, if there are several."""
    if not is_zip_of_files(source):
        return []
    with open_workspace() as workspace, _blaming(""), np.errstate(all="ignore"):
        members = unpack(source, workspace)
        if len({member.entry for member in members}) < 2:
            return []
        names = list(
            dict.fromkeys(f"/{member.entry}" for member in members if _may_hold_records(member, workspace))
        )
    return names if len(names) > 1 else []


def _may_hold_records(member: Member, workspace: Workspace) -> bool:
    try:
        if member.container == "text":
            open_parts(member, workspace)
    except ReadError as error:
        return not isinstance(error, NotATableError)
    return True


def read_header(source: Path, part: str = "") -> dict[str, str]:
    """The header's barcode, test_name, channel, comment and procedure, as far as it has them."""
    try:
        with open_workspace() as workspace, _blaming(""):
            chosen = Part(source, part)
            first = unpack(source, workspace, chosen.entry)[0]
            return read_metadata(open_source(first, workspace, chosen.test).table.titles)
    except ReadError:
        return {}


def _open_parts(
    paths: list[Path | Part], mapping: ColumnMapping | None, workspace: Workspace
) -> tuple[list[_Part], list[int], list[str]]:
    """The tables of all files, how many each file has, and warnings."""
    parts: list[_Part] = []
    counts, warnings = [], []
    for number, given in enumerate(paths, 1):
        part = given if isinstance(given, Part) else Part(given)
        which = f"file {number} of {len(paths)}" if len(paths) > 1 else ""
        with _blaming(which):
            members = unpack(part.path, workspace, part.entry)
        count = len(parts)
        for member in members:
            place = f'"{excerpt(member.name)}" in the archive' if len(members) > 1 else which
            try:
                with _blaming(place):
                    source = open_source(member, workspace, part.test)
                    parts.append((source, select(source, mapping), place))
            except NotATableError:
                if len(members) == 1:
                    raise
                warnings.append(f"{place} holds no table and is left out.")
        if len(parts) == count:
            raise NotATableError("No file in the archive holds a table of numbers.")
        counts.append(len(parts) - count)
    return parts, counts, warnings


def _first_of_each(offsets: list[Offset], counts: list[int]) -> list[Offset]:
    """A file lies where the earliest of its tables does."""
    remaining = iter(offsets)
    return [min(islice(remaining, count)) for count in counts]


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    """Names the file in a `ReadError`, and makes one of what the table libraries raise."""
    try:
        try:
            yield
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            raise ReadError("The records cannot be decoded; the file is damaged.") from error
    except ReadError as error:
        if place:
            error.args = (f"{str(error).removesuffix('.')} ({place}).",)
        raise


@contextmanager
def _replacing(output: Path | None) -> Iterator[Path | None]:
    if output is None:
        yield None
        return
    draft = output.with_name(f".{output.name}.part")
    draft.touch()  # a folder that cannot be written to fails now, not after the reading
    try:
        yield draft
        draft.replace(output)
    finally:
        draft.unlink(missing_ok=True)


def _description(parts: list[_Part], start: Readings, warnings: list[str]) -> dict[str, Any]:
    source, selection, _ = parts[0]
    layout = PLAIN if selection.mapped else source.layout
    moments: list[datetime] = sorted(set(start.values()))
    if len(moments) > 1:
        either = " or ".join(f"{moment.day} {moment:%B %Y}" for moment in moments)
        warnings = [*warnings, f"The date is ambiguous: the test began on {either}."]
    if not moments and (text := unreadable_start(source.table.titles)):
        warnings = [*warnings, f'The start time "{excerpt(text)}" is not understood.']
    metadata: dict[str, str] = {}
    for each, _, _ in reversed(parts):
        metadata |= read_metadata(each.table.titles)
    return {
        "format": layout.name,
        "format_label": layout.label if layout is PLAIN else f"{layout.label} {source.medium}",
        "warnings": warnings,
        "started_at": moments[0] if len(moments) == 1 else None,
        "metadata": metadata,
    }


def _start_of_spectrum(source: Source, selection: Selection) -> Readings:
    clock = selection.columns.get("clock")
    by_clock = WallClock(source.table, clock, [0.0] * len(source.table.sample)).start() if clock else {}
    return by_clock or source.stated_start()


def _spectrum(parts: list[_Part], output: Path | None) -> SpectrumAnalysis:
    starts = [_start_of_spectrum(source, selection) for source, selection, _ in parts]
    dated = list(zip(starts, parts, strict=True))
    if all(len(set(start.values())) == 1 for start in starts):
        dated.sort(key=lambda pair: min(pair[0].values()).replace(tzinfo=None))
    files = []
    warnings: list[str] = []
    for _, (source, selection, place) in dated:
        with _blaming(place):
            points, notes = read_spectrum(source.table, selection)
        warnings += [
            note for note in (*source.table.warnings, *selection.warnings, *notes) if note not in warnings
        ]
        files.append(points)
    points = join_sweeps(files)
    if output:
        points.write_parquet(output)
    description = _description(parts, dated[0][0], warnings)
    return SpectrumAnalysis(**description, method={"version": METHOD_VERSION}, points=points)


def _time_series(
    parts: list[_Part], output: Path | None, workspace: Workspace, report: Progress
) -> TimeSeriesAnalysis:
    recordings, found = [], []
    for index, (source, selection, place) in enumerate(parts):

        def reading(done: float, index: int = index) -> None:
            report(_READING_SHARE * (index + done) / len(parts), "Reading records")

        with _blaming(place):
            recordings.append(read_recording(source, selection, workspace, reading))
            found.append(_points_of(source, selection, recordings[-1], alone=len(parts) == 1))
    if any(TABLE_ROW in each.records.names for each in recordings):
        for index, each in enumerate(recordings):  # so that no two files have the same row
            row = pl.col(TABLE_ROW) if TABLE_ROW in each.records.names else pl.lit(None, pl.Float64)
            each.records.update(**{TABLE_ROW: row + index * _ROWS_APART})
            found[index] = [
                points.with_columns(pl.col(TABLE_ROW) + index * _ROWS_APART) for points in found[index]
            ]
    recording = join(recordings)
    records = recording.records
    channels = channels_of(recording)
    report(_READING_SHARE, "Finding steps, cycles and pulses")
    with ThreadPoolExecutor(1) as pool:
        written = pool.submit(write_series, series_of(records, channels), output) if output else None
        summary = summarise(recording)
        extremes = extremes_of(records, channels)
        if written:
            written.result()
    offsets = recording.offsets or [Offset()]
    if checkpoint := summary.get("checkpoint"):
        last = parts[offsets.index(max(offsets))][0]
        # Spectra, and columns or rows that follow from the whole table, cannot be read on from its end.
        may_grow = isinstance(last.table, TextTable) and not any(found)
        summary["checkpoint"] = (
            replace(checkpoint, end_warnings=list(last.table.warnings)) if may_grow else None
        )
    if tables := [points for own in found for points in own]:
        points = join_sweeps(tables)
        if len(parts) > 1:
            points = _in_order_of_test(points, place_sweeps(points, records, summary["steps"]))
        summary["spectra"] = place_sweeps(points, records, summary["steps"])
        summary["points"] = points.select(POINT_COLUMNS)
    start_s = records.value("time", 0)
    return TimeSeriesAnalysis(
        **_description(parts, recording.start, recording.warnings),
        **summary,
        rows=records.height,
        start_s=start_s,
        duration_s=round(records.value("time", -1) - start_s, 6),
        **extremes,
        channels=list(channels.values()),
        offsets=offsets,
    )


def _points_of(
    source: Source, selection: Selection, recording: Recording, *, alone: bool
) -> list[pl.DataFrame]:
    """The impedance points among a file's records and beside them. Adds to the recording's warnings."""
    read = [read_points(source.table, selection)] if selection.impedance else []
    for beside in source.spectra:
        try:
            # Only a test time is on the axis of the records, and joining files may shift that axis.
            time = find_column(beside.table.headings, "Test Time [s]; Total Time", "time") if alone else None
            if not ((own := select(beside, None)).is_spectrum or own.impedance):
                raise ReadError("Its columns are not recognised.")
            points, notes = read_points(beside.table, own, time)
            read.append((points.with_columns(pl.lit(None, pl.Int64).alias(TABLE_ROW)), own.warnings + notes))
        except ReadError as error:
            recording.warnings.append(f"A spectrum beside the records is left out. {error}")
    recording.warnings += [note for _, notes in read for note in notes]
    return [points for points, _ in read if points.height]


def _in_order_of_test(points: pl.DataFrame, places: pl.DataFrame) -> pl.DataFrame:
    order = places.sort("first_row", nulls_last=True, maintain_order=True)["sweep"]
    numbers = pl.col("sweep").replace_strict(order, range(1, len(order) + 1), return_dtype=pl.Int64)
    return points.with_columns(numbers).sort("sweep", maintain_order=True)


def series_of(records: Records, channels: dict[str, Channel]) -> pl.LazyFrame:
    names = {name: channel.column for name, channel in channels.items()}
    return records.lazy(["time", *channels]).rename({"time": "time_s"} | names)


def extremes_of(records: Records, channels: dict[str, Channel]) -> dict[str, Any]:
    voltage = records.extremes("voltage") if "voltage" in channels else None
    thermometers = {name: each for name, each in channels.items() if each.unit == CELSIUS}
    on_cell = [name for name, each in thermometers.items() if is_on_cell(each.label)] or list(thermometers)[
        :1
    ]
    hottest = [extremes[1] for name in on_cell if (extremes := records.extremes(name))]
    return {
        "voltage_min_v": voltage[0] if voltage else None,
        "voltage_max_v": voltage[1] if voltage else None,
        "temperature_max_c": max(hottest, default=None),
    }


def channels_of(recording: Recording) -> dict[str, Channel]:
    """By their names in the records. The first thermometer becomes the main temperature."""
    records = recording.records
    main = {"voltage": Channel("voltage_v", "Voltage", "V"), "current": Channel("current_a", "Current", "A")}
    channels = {name: channel for name, channel in main.items() if name in records.names}
    thermometer = next((channel for channel in recording.channels if channel.unit == CELSIUS), None)
    if thermometer:
        records.update(temperature=pl.col(thermometer.column))
        channels["temperature"] = replace(thermometer, column="temperature_c")
    return channels | {
        channel.column: channel for channel in recording.channels if channel is not thermometer
    }


def write_series(series: pl.LazyFrame, output: Path) -> None:
    series.sink_parquet(
        output,
        compression="zstd",
        compression_level=1,
        row_group_size=ROW_GROUP_ROWS,
        data_page_size=_PAGE_BYTES,
    )
