"""Finds the records among the sheets of a workbook."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Literal

import polars as pl

from cyclerdata.errors import NotATableError
from cyclerdata.readers.formats import PLAIN
from cyclerdata.readers.layout import Column, Layout, find_columns
from cyclerdata.readers.neware import layers_at
from cyclerdata.readers.parts import choose
from cyclerdata.readers.sources import Source, find_header, open_delimited
from cyclerdata.readers.timing import time_field
from cyclerdata.tables.decoding import open_text
from cyclerdata.tables.dialect import Header, is_record
from cyclerdata.tables.table import excerpt
from cyclerdata.tables.workbook import Sheet, SheetTable, open_sheets
from cyclerdata.workspace import Workspace

_AUXILIARY = re.compile(r"(?i)^aux|^detail(?:temp|vol)")
_SUMMARY = re.compile(r"(?i)statis|summary|^(?:cycle|step)(?:[-_]|$)")
# "Channel_1-006_2" continues "Channel_1-006_1", but "Channel_1-007_1" does not.
_CHANNEL = re.compile(r"(?i)(?<![a-z])(?:channel|chan|ch)[_ ]?(\d+(?:-\d+)?)")


@dataclass(frozen=True)
class _Candidate:
    sheet: Sheet
    header: Header
    layout: Layout

    @property
    def names(self) -> list[str]:
        return [heading.whole_key for heading in self.header.headings if heading.text]

    @cached_property
    def roles(self) -> dict[str, Column]:
        return find_columns(self.layout, self.header.headings)

    @cached_property
    def is_spectrum(self) -> bool:
        if "frequency" not in self.roles or not {"re", "modulus"} & set(self.roles):
            return False
        frequencies = self.sheet.column(self.roles["frequency"].index)[self.header.first_record :]
        swept = (frequencies.cast(pl.Float64, strict=False) > 0).sum()
        return "current" not in self.roles or swept == len(frequencies)

    @property
    def channel(self) -> str:
        return match[1] if (match := _CHANNEL.search(self.sheet.name)) else ""

    @property
    def rank(self) -> tuple[int, bool, bool, int]:
        measured = 1 if self.is_spectrum else 2 if {"voltage", "current"} <= set(self.roles) else 0
        detailed = not _SUMMARY.search(self.sheet.name)
        return measured, detailed, self.layout is not PLAIN, self.sheet.height


def open_workbook(path: Path, workspace: Workspace) -> Source:
    """The records of a workbook that holds one test."""
    return choose(open_workbook_parts(path, workspace), "")


def open_workbook_parts(path: Path, workspace: Workspace) -> dict[str, Source]:
    """Each channel or test, by the name of its first sheet."""
    warnings: list[str] = []
    parts = _parts(_with_auxiliary_sheets(open_sheets(path, warnings)), workspace)
    for source in parts.values():
        source.table.warnings += warnings
    return parts


def _parts(sheets: list[Sheet], workspace: Workspace) -> dict[str, Source]:
    if layered := [sheet for sheet in sheets if layers_at(sheet.head) is not None]:
        return {sheet.name: _as_text(sheet, workspace) for sheet in layered}
    candidates = [_Candidate(sheet, *found) for sheet in sheets if (found := find_header(sheet.head))]
    candidates = [
        each for each in candidates if any(map(is_record, each.sheet.head[each.header.first_record :]))
    ]
    if not candidates:
        # Text that a spreadsheet opened as one column.
        if undivided := [sheet for sheet in sheets if sheet.width == 1 and sheet.height > 2]:
            return {sheet.name: _as_text(sheet, workspace) for sheet in undivided}
        raise NotATableError("No sheet of the workbook holds a table of numbers.")
    best = max(candidates, key=lambda each: each.rank)
    peers = [each for each in candidates if each.rank[:2] == best.rank[:2]]
    peers = [each for each in peers if each.names == best.names or each.channel not in ("", best.channel)]
    tests = _tests(peers + _unnamed_continuations(candidates, peers[-1]))
    used = [part.sheet for test in tests for part in test]
    others = [each for each in candidates if each.sheet not in used]
    sources = {}
    for test in tests:
        titles = test[0].sheet.head[: test[0].header.titles]
        tables = [*used, *(other.sheet for other in others if other.layout is not PLAIN)]
        small = [sheet.head for sheet in sheets if sheet not in tables and sheet.height < 100]
        if len(tests) == 1:
            titles += [row for rows in small for row in rows]
        elif test[0].channel:
            titles += [row for rows in small for row in _rows_of_channel(rows, test[0].channel)]
            titles.append(["Channel", test[0].channel])
        table = SheetTable([(part.sheet, part.header) for part in test], titles)
        spectra = []
        for other in others:
            if (
                other.is_spectrum
                and not best.is_spectrum
                and (len(tests) == 1 or other.channel == test[0].channel != "")
            ):
                spectra.append(
                    Source(SheetTable([(other.sheet, other.header)], []), other.layout, "workbook")
                )
            elif other.rank[:2] == best.rank[:2] or other.is_spectrum or _AUXILIARY.search(other.sheet.name):
                table.warnings.append(
                    f'The sheet "{excerpt(other.sheet.name)}" does not match the records and is left out.'
                )
        sources[test[0].sheet.name] = Source(table, test[0].layout, "workbook", tuple(spectra))
    return sources


def _as_text(sheet: Sheet, workspace: Workspace) -> Source:
    quoting: Literal["never", "necessary"] = "never" if sheet.width == 1 else "necessary"
    sheet.cells.write_csv(text := workspace.new_path(), include_header=False, quote_style=quoting)
    return replace(open_delimited(open_text(text, workspace), workspace), medium="workbook")


def _rows_of_channel(rows: list[list[str]], channel: str) -> list[list[str]]:
    """Of a sheet that describes each channel in a row, as Arbin's does: the labels and this one's row."""
    number = channel.rpartition("-")[2].lstrip("0")
    for index, labels in enumerate(rows):
        if "Channel" in labels:
            own = [row for row in rows[index + 1 :] if row[labels.index("Channel")].lstrip("0") == number]
            return [labels, *own] if len(own) == 1 else []
    return []


def _with_auxiliary_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Neware keeps temperatures and voltages on sheets of their own, a row for each record."""
    kept = [sheet for sheet in sheets if not _AUXILIARY.search(sheet.name)]
    for extra in (sheet for sheet in sheets if _AUXILIARY.search(sheet.name)):
        fitting = [sheet for sheet in kept if sheet.has_rows_of(extra)]
        alike = [
            sheet for sheet in fitting if re.findall(r"\d+", sheet.name) == re.findall(r"\d+", extra.name)
        ]
        if fitting:
            (alike or fitting)[0].widen(extra)
        else:
            kept.append(extra)
    return kept


def _unnamed_continuations(candidates: list[_Candidate], last: _Candidate) -> list[_Candidate]:
    found = []
    for each in candidates[candidates.index(last) + 1 :]:
        if each.names or each.sheet.width != last.sheet.width:
            break
        found.append(
            _Candidate(each.sheet, Header(last.header.headings, 0, each.header.first_record), last.layout)
        )
    return found


def _tests(parts: list[_Candidate]) -> list[list[_Candidate]]:
    """Sheets continue each other if they name the same channel and their times follow on."""
    by_channel: dict[str, list[_Candidate]] = {}
    named = len({part.channel for part in parts} - {""}) > 1
    channel = ""
    for part in parts:
        channel = (part.channel or channel) if named else ""
        by_channel.setdefault(channel, []).append(part)
    return [test for sheets in by_channel.values() for test in _continuations(sheets)]


def _continuations(parts: list[_Candidate]) -> list[list[_Candidate]]:
    if len(parts) == 1:
        return [parts]
    spans = [_span(part) for part in parts]
    order = sorted(range(len(parts)), key=spans.__getitem__)
    if any(spans[later][0] < spans[earlier][1] for earlier, later in pairwise(order)):
        order = list(range(len(parts)))
    tests = [[parts[order[0]]]]
    for earlier, later in pairwise(order):
        if spans[later][0] < spans[earlier][1] or parts[later].names != parts[earlier].names:
            tests.append([])
        tests[-1].append(parts[later])
    return tests


def _span(part: _Candidate) -> tuple[float, float]:
    table = SheetTable([(part.sheet, part.header)], [])
    columns = find_columns(part.layout, table.headings)
    column = columns.get("time") or columns.get("clock")
    if column is None:
        return 0.0, 1.0
    time = time_field(table, column)
    times = table.sampled_values(time.field).drop_nulls().to_list() or [0.0, 1.0]
    offset = time.origin.timestamp() if time.origin else 0.0
    return offset + times[0], offset + times[-1]
