"""From a file to its table of records and the layout that the table follows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cyclerdata.errors import NotATableError, ReadError
from cyclerdata.readers import arbin, biologic, gamry, neware
from cyclerdata.readers.formats import PLAIN, recognise
from cyclerdata.readers.layout import Layout
from cyclerdata.readers.metadata import read_start
from cyclerdata.readers.timing import Readings
from cyclerdata.tables.decoding import Text, open_text
from cyclerdata.tables.delimited import TextTable
from cyclerdata.tables.dialect import (
    MAX_TITLE_ROWS,
    SEPARATORS,
    Header,
    Row,
    check_width,
    detect_separator,
    guess_header,
    header_at,
    is_record,
    split_line,
)
from cyclerdata.tables.frames import open_parquet
from cyclerdata.tables.headings import parse_heading
from cyclerdata.tables.table import Table
from cyclerdata.unpacking import Member
from cyclerdata.workspace import Workspace

_PROBE_LINES = 30
_HEADER_LINES = 400


@dataclass(frozen=True)
class Source:
    table: Table
    layout: Layout
    medium: str  # "text", "workbook", ".nda", …

    def stated_start(self) -> Readings:
        return read_start(self.table.titles, month_first=self.layout.month_first)


def open_source(member: Member, workspace: Workspace) -> Source:
    if member.container == "text":
        return open_delimited(open_text(member.path, workspace), workspace)
    if member.container == "workbook":
        from cyclerdata.readers.workbooks import open_workbook

        return open_workbook(member.path, workspace)
    medium = {"parquet": "Parquet", "access": ".res"}.get(member.container, f".{member.container}")
    try:
        if member.container == "parquet":
            table = open_parquet(member.path)
            return Source(table, recognise(table.headings) or PLAIN, medium)
        if member.container == "access":
            return Source(arbin.open_res(member.path), arbin.ARBIN, medium)
        if member.container == "mpr":
            return Source(biologic.open_mpr(member.path), biologic.BIOLOGIC, medium)
        return Source(neware.open_binary(member.path, medium, workspace), neware.NEWARE, medium)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # the decoders raise whatever their unpacking happens to hit
        raise ReadError(
            f"The {medium} file is damaged, or of a version that is not known; export it as text."
        ) from error


def find_header(rows: Sequence[Row]) -> tuple[Header, Layout] | None:
    """The first row of names that a layout knows, else the names above the longest run of records."""
    for index, row in enumerate(rows):
        if sum(map(bool, row)) >= 3 and not is_record(row):
            check_width(len(row))
            if layout := recognise([parse_heading(name) for name in row]):
                return header_at(rows, index), layout
    header = guess_header(rows)
    return (header, recognise(header.headings) or PLAIN) if header else None


def open_delimited(text: Text, workspace: Workspace) -> Source:
    separator = _separator(text)
    warnings = []
    if gamry.has_tables(text):
        warnings = gamry.write_main_table(text, separator, path := workspace.new_path())
        text = open_text(path, workspace)
    rows = _first_rows(text, separator)
    if (start := neware.layers_at(rows)) is not None:
        neware.write_flat(text, separator, start, path := workspace.new_path())
        text = open_text(path, workspace)
        rows = _first_rows(text, separator)
    found = find_header(rows)
    if not found:
        raise NotATableError("The file holds no table of numbers, so it is no cycler export.")
    table = TextTable(text, separator, found[0])
    table.warnings += warnings
    return Source(table, found[1], "text")


def _separator(text: Text) -> str:
    lines = [line for line in text.head[-20 * _PROBE_LINES :] if line.strip(b" \t\r;,\x00")]
    probe = [text.decode(line) for line in lines[-_PROBE_LINES:]]
    by_records = detect_separator(probe)
    if by_records and len(text.head) > _HEADER_LINES:
        return by_records
    # In a short file the header outweighs the records, but its names show the separator.
    for line in reversed(lines):
        for separator in SEPARATORS[:3]:
            cells = split_line(text.decode(line), separator)[:100]
            if len(cells) > 2 and not is_record(cells) and recognise([parse_heading(cell) for cell in cells]):
                return separator
    return by_records or ","


def _first_rows(text: Text, separator: str) -> list[Row]:
    """The rows down to where the records have clearly begun."""
    rows: list[Row] = []
    run = 0
    for line in text.head[:MAX_TITLE_ROWS]:
        row = split_line(text.decode(line), separator)
        if sum(map(bool, row)) == 1 and "z''" in row[0].lower():  # Autolab aligns its names with spaces
            row = re.split(r"\s+(?!\()", row[0])
        rows.append(row)
        if any(row):
            check_width(len(row) if is_record(row[:50]) else 0)
            run = run + 1 if is_record(row) else 0
        if run > 3 * _PROBE_LINES:
            break
    return rows
