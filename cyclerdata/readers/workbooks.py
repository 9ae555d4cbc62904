"""Finds the records among the sheets of a workbook."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from cyclerdata.errors import NotATableError, ReadError
from cyclerdata.readers.formats import PLAIN
from cyclerdata.readers.layout import Layout, find_columns
from cyclerdata.readers.neware import layers_at
from cyclerdata.readers.sources import Source, find_header, open_delimited
from cyclerdata.readers.timing import time_field
from cyclerdata.tables.decoding import open_text
from cyclerdata.tables.dialect import Header, is_record
from cyclerdata.tables.table import excerpt
from cyclerdata.tables.workbook import Sheet, SheetTable, open_sheets
from cyclerdata.workspace import Workspace

_AUXILIARY = re.compile(r"(?i)^aux|^detail(?:temp|vol)")
_SUMMARY = re.compile(r"(?i)statis|summary|^(?:cycle|step)(?:_|$)")
# "Channel_1-006_2" continues "Channel_1-006_1", but "Channel_1-007_1" does not.
_CHANNEL = re.compile(r"(?i)(?:channel|ch)[_ ]?(\d+(?:-\d+)?)")


@dataclass(frozen=True)
class _Candidate:
    sheet: Sheet
    header: Header
    layout: Layout

    @property
    def names(self) -> list[str]:
        return [heading.whole_key for heading in self.header.headings if heading.text]

    @property
    def rank(self) -> tuple[bool, bool, bool, int]:
        roles = set(find_columns(self.layout, self.header.headings))
        measured = {"voltage", "current"} <= roles or {"frequency", "re"} <= roles
        detailed = not _SUMMARY.search(self.sheet.name)
        return measured, detailed, self.layout is not PLAIN, self.sheet.cells.height


def open_workbook(path: Path, workspace: Workspace) -> Source:
    sheets = _with_auxiliary_sheets(open_sheets(path))
    if layered := [sheet for sheet in sheets if layers_at(sheet.head) is not None]:
        if len(layered) > 1:
            raise _different_channels(layered)
        layered[0].cells.write_csv(text := workspace.new_path(), include_header=False)
        return replace(open_delimited(open_text(text, workspace), workspace), medium="workbook")
    candidates = [_Candidate(sheet, *found) for sheet in sheets if (found := find_header(sheet.head))]
    candidates = [
        each for each in candidates if any(map(is_record, each.sheet.head[each.header.first_record :]))
    ]
    if not candidates:
        raise NotATableError("No sheet of the workbook holds a table of numbers.")
    best = max(candidates, key=lambda each: each.rank)
    parts = [each for each in candidates if each.names == best.names and each.rank[:2] == best.rank[:2]]
    parts = _in_order(parts + _unnamed_continuations(candidates, parts[-1]))
    used = [part.sheet for part in parts]
    titles = parts[0].sheet.head[: parts[0].header.titles]
    titles += [
        row for sheet in sheets if sheet not in used and sheet.cells.height < 100 for row in sheet.head
    ]
    table = SheetTable([(part.sheet, part.header) for part in parts], titles)
    for other in candidates:
        if other.sheet not in used and (
            other.rank[:2] == best.rank[:2] or _AUXILIARY.search(other.sheet.name)
        ):
            table.warnings.append(
                f'The sheet "{excerpt(other.sheet.name)}" does not match the records and is left out.'
            )
    return Source(table, best.layout, "workbook")


def _with_auxiliary_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Neware keeps temperatures and voltages on sheets of their own, a row for each record."""
    kept = [sheet for sheet in sheets if not _AUXILIARY.search(sheet.name)]
    for extra in (sheet for sheet in sheets if _AUXILIARY.search(sheet.name)):
        if main := next((sheet for sheet in kept if sheet.has_rows_of(extra)), None):
            main.widen(extra)
        else:
            kept.append(extra)
    return kept


def _different_channels(sheets: list[Sheet]) -> ReadError:
    names = ", ".join(f'"{excerpt(sheet.name)}"' for sheet in sheets[:4])
    return ReadError(f"The sheets {names} hold different channels or tests; save each one in its own file.")


def _unnamed_continuations(candidates: list[_Candidate], last: _Candidate) -> list[_Candidate]:
    found = []
    for each in candidates[candidates.index(last) + 1 :]:
        if each.names or each.sheet.cells.width != last.sheet.cells.width:
            break
        found.append(
            _Candidate(each.sheet, Header(last.header.headings, 0, each.header.first_record), last.layout)
        )
    return found


def _in_order(parts: list[_Candidate]) -> list[_Candidate]:
    """Sheets continue each other if their times do; otherwise they are different channels."""
    if len(parts) == 1:
        return parts
    spans = [_span(part) for part in parts]
    channels = {match[1] for part in parts if (match := _CHANNEL.match(part.sheet.name))}
    order = sorted(range(len(parts)), key=spans.__getitem__)
    if len(channels) > 1 or any(spans[later][0] < spans[earlier][1] for earlier, later in pairwise(order)):
        raise _different_channels([part.sheet for part in parts])
    return [parts[index] for index in order]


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
