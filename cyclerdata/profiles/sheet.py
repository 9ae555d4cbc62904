"""The columns of a small CSV file or workbook, with the row that each value stands in."""

import re
from dataclasses import dataclass

import polars as pl

from cyclerdata.errors import ReadError
from cyclerdata.profiles.profile import MAX_SEGMENTS, ProfileError
from cyclerdata.tables.decoding import detect_encoding
from cyclerdata.tables.dialect import (
    SEPARATORS,
    Header,
    detect_separator,
    guess_header,
    header_at,
    is_summary,
    is_value,
    split_line,
)
from cyclerdata.tables.durations import duration_parser
from cyclerdata.tables.headings import Heading, parse_heading, unique_names
from cyclerdata.tables.numbers import detect_decimal_mark, to_numbers
from cyclerdata.tables.table import excerpt
from cyclerdata.tables.workbook import as_rows, open_sheets
from cyclerdata.unpacking import unpack
from cyclerdata.workspace import open_workspace

MAX_BYTES = 10 * 2**20
_MAX_ROWS = 2 * MAX_SEGMENTS  # a list of corners gives each value twice
_TITLE_ROWS = 200
TIME = re.compile(
    r"t|(?:test|total|elapsed|cumulative|cycle)?(?:time|zeit|temps)|timestamp|datetime|elapsed|seconds|secs?"
)
DURATION = re.compile(r"dt|(?:step)?(?:duration|dauer|length)|steptime|timeincrement")
_MINUTES_AND_SECONDS = re.compile(r"\d+:\d\d")


@dataclass(frozen=True)
class Sheet:
    headings: list[Heading]
    rows: dict[int, list[str]]  # by their number in the file
    separator: str  # empty in a workbook
    notes: list[str]

    @property
    def names(self) -> list[str]:
        return unique_names(self.headings)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows.values()]

    def fault(self, position: int, column: int, message: str) -> ProfileError:
        return ProfileError(f"Row {list(self.rows)[position]}, column “{self.names[column]}”: {message}")

    def clock(self, column: int) -> list[float | None] | None:
        """Seconds, if the column is written like 0:01:30."""
        cells = self.cells(column)
        if _MINUTES_AND_SECONDS.fullmatch(cells[0]):
            raise self.fault(0, column, f"“{cells[0]}” can be minutes or hours; write seconds, or h:mm:ss.")
        parse = duration_parser(cells[:100])
        return self._checked(column, parse(pl.Series(cells)), "a time") if parse else None

    def numbers(self, column: int, decimal_mark: str = "") -> list[float | None]:
        """None stands for an empty cell."""
        cells = pl.Series(self.cells(column)).str.strip_suffix("%")
        mark = decimal_mark or self._decimal_mark(column, cells.to_list())
        return self._checked(column, to_numbers(cells, mark), "a number")

    def _decimal_mark(self, column: int, cells: list[str]) -> str:
        everything = (cell for row in self.rows.values() for cell in row)
        for evidence in (cells, everything):
            if (mark := detect_decimal_mark(evidence, otherwise="?")) != "?":
                return mark
        usual, other = ",." if self.separator == ";" else ".,"
        for position, cell in enumerate(cells):
            if other in cell and is_value(cell):
                raise self.fault(position, column, f"“{cell}” can be read two ways; choose the decimal mark.")
        return usual

    def _checked(self, column: int, values: pl.Series, expected: str) -> list[float | None]:
        found: list[float | None] = values.set(~values.is_finite().fill_null(False), None).to_list()
        for position, (cell, value) in enumerate(zip(self.cells(column), found, strict=True)):
            if cell and value is None:
                raise self.fault(position, column, f"“{excerpt(cell)}” is not {expected}.")
        return found


def open_sheet(content: bytes, wanted: str = "a column of times and a column of values") -> Sheet:
    if len(content) > MAX_BYTES:
        raise ProfileError(f"This file can be at most {MAX_BYTES // 2**20} MiB.")
    try:
        is_workbook = content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        rows, separator, notes = _workbook_rows(content) if is_workbook else _text_rows(content)
        header = _header(rows)
    except ReadError as error:
        raise ProfileError(str(error)) from error
    if header is None:
        raise ProfileError(f"The file holds no table with {wanted}.")
    width = len(header.headings)
    records = _records(rows, header, notes)
    for number, row in records.items():
        if separator in (",", " ") and any(map(is_value, row[width:])):
            raise ProfileError(f"Row {number} has more values than the table has columns; is a number split?")
    return Sheet(
        header.headings, {n: [*row, *[""] * width][:width] for n, row in records.items()}, separator, notes
    )


def _names_time(row: list[str]) -> bool:
    keys = [parse_heading(cell).key for cell in row[:100] if cell]
    timed = any(TIME.fullmatch(key) or DURATION.fullmatch(key) for key in keys)
    return timed and len(keys) > 1 and not any(map(is_value, row[:100]))


def _header(rows: list[list[str]]) -> Header | None:
    guessed = guess_header(rows)
    above = rows[: guessed.first_record if guessed else _TITLE_ROWS]
    named = [index for index, row in enumerate(above) if _names_time(row)]
    return header_at(rows, named[-1]) if named else guessed


def _records(rows: list[list[str]], header: Header, notes: list[str]) -> dict[int, list[str]]:
    for number, row in enumerate(rows[: header.titles], 1):
        if sum(map(bool, row)) > 1 and is_value(next(filter(None, row))):
            raise ProfileError(f"Row {number} holds values, but is not joined to the table below it.")
    names = rows[header.titles] if header.titles < header.first_record else None
    records = {
        number: row
        for number, row in enumerate(rows, 1)
        if number > header.first_record and any(row) and row != names and not row[0].startswith("# ")
    }
    for number, row in reversed(list(records.items())):
        if any(map(is_value, row)) and not is_summary(row):
            break
        notes.append(f"Row {number} is no record, and is left out: “{excerpt(' '.join(row))}”.")
        del records[number]
    if not records:
        raise ProfileError("There are no values below the headings.")
    return records


def _text_rows(content: bytes) -> tuple[list[list[str]], str, list[str]]:
    text = content.decode(detect_encoding(content), "replace").strip("\ufeff\x00\x1a")
    if "\x00" in text:
        raise ProfileError("This is neither a CSV file nor a workbook.")
    lines = re.split(r"\r*\n|\r", text, maxsplit=_MAX_ROWS)
    _check_length(len(lines))
    separator = detect_separator([line[:10_000] for line in lines if line.strip()][-200:]) or next(
        (mark for mark in SEPARATORS if any(mark in line for line in lines[:_TITLE_ROWS])), ","
    )
    return [split_line(line, separator) for line in lines], separator, []


def _workbook_rows(content: bytes) -> tuple[list[list[str]], str, list[str]]:
    with open_workspace() as workspace:
        (path := workspace.new_path()).write_bytes(content)
        if [member.container for member in unpack(path, workspace)] != ["workbook"]:
            raise ProfileError("This is an archive; send the CSV file or the workbook itself.")
        tables = [sheet for sheet in open_sheets(path) if _header(sheet.head)]
    if len(tables) > 1:
        names = ", ".join(f"“{sheet.name}”" for sheet in tables[:5])
        raise ProfileError(f"The sheets {names} all hold a table; save the right one on its own.")
    _check_length(sum(sheet.height for sheet in tables))
    return [row for sheet in tables for row in as_rows(sheet.cells)], "", []


def _check_length(rows: int) -> None:
    if rows > _MAX_ROWS:
        raise ProfileError(f"The file has more than {_MAX_ROWS:,} rows.")
