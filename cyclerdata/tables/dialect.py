"""The separator of a text table, and the row where its column names stand among titles and notes."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cyclerdata import limits
from cyclerdata.errors import ReadError
from cyclerdata.tables.headings import Heading, parse_heading
from cyclerdata.tables.numbers import MISSING, is_number
from cyclerdata.units import is_unit

SEPARATORS = ("\t", ";", ",", "|", " ")
MAX_TITLE_ROWS = 5000
_TIME_OR_DATE = re.compile(r":?(?:\d+ ?d(?:ays?)?,? ?|\d+[-.])?\d+:\d+.*|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*")
_SUMMARY = re.compile(r"(?i)(?:(?:grand )?totals?|sum|summe|gesamt|average|mean|mittelwert|合计)\s*:?")

Row = Sequence[str]
# Whether a row holds the column names that the caller is looking for.
HeaderTest = Callable[[Row], bool]


@dataclass(frozen=True)
class Header:
    headings: list[Heading]
    titles: int  # rows above the names
    first_record: int  # counted from 0


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line. A space as separator stands for any run of white space."""
    if separator == " ":
        return line.split()
    line = line.replace('="', '"')  # how an export keeps a spreadsheet from reformatting a time
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line.replace("\r", "")], delimiter=separator))]
    return [cell.strip() for cell in line.split(separator)]


def is_value(cell: str) -> bool:
    return is_number(cell) or bool(_TIME_OR_DATE.fullmatch(cell))


def is_record(row: Row) -> bool:
    filled = [cell for cell in row if cell.lower() not in MISSING]
    values = sum(map(is_value, filled))
    return values >= 2 and values >= 0.4 * len(filled)


def is_summary(row: Row) -> bool:
    """Whether this is a row of totals or averages that someone has added below the records."""
    return any(map(_SUMMARY.fullmatch, row))


def detect_separator(lines: Sequence[str]) -> str | None:
    """The separator that cuts most of these lines into records.

    The first that does so wins, since a decimal comma also cuts a line into numbers.
    """
    filled = [line for line in lines if line.strip(" \t;,|")]
    counts = {sep: sum(is_record(split_line(line, sep)) for line in filled) for sep in SEPARATORS}
    most = max(counts.values())
    return next((sep for sep in SEPARATORS if most and counts[sep] >= 0.7 * most), None)


def header_at(rows: Sequence[Row], index: int) -> Header:
    """The header whose names are `rows[index]`, with the units of the next row if that is what it holds."""
    names = rows[index]
    check_width(len(names))
    following = (k for k in range(index + 1, len(rows)) if any(rows[k]))
    first = next(following, len(rows))
    units: Row = ()
    if first < len(rows) and _is_units(rows[first]):
        units, first = rows[first], next(following, len(rows))
    if first + 1 < len(rows) and sum(map(bool, rows[first])) == 1 and not any(map(is_value, rows[first])):
        first = next(following, len(rows))  # a line such as "End Comments"
    padded = [*units, *[""] * len(names)]
    return Header(
        [parse_heading(name, unit) for name, unit in zip(names, padded, strict=False)], index, first
    )


def guess_header(rows: Sequence[Row]) -> Header | None:
    """The header above the longest run of records, for a table whose column names are not known."""
    start = _longest_run(rows)
    if start is None:
        return None
    width = _width(rows[start])
    check_width(width)
    above = [k for k in range(start - 1, -1, -1) if any(rows[k])][:3]
    candidates = [k for k in above if sum(map(bool, rows[k])) >= max(2, width / 2) and not is_record(rows[k])]
    if len(candidates) > 1 and _is_units(rows[candidates[0]]):
        del candidates[0]
    if candidates:
        return header_at(rows, candidates[0])
    return Header([parse_heading("")] * width, start, start)


def check_width(columns: int) -> None:
    if columns > limits.MAX_COLUMNS:
        raise ReadError(f"The table has {columns} columns, more than the limit of {limits.MAX_COLUMNS}.")


def _width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _is_units(row: Row) -> bool:
    filled = [cell for cell in row if cell.strip("-")]
    units = sum(cell[0] in "[(" or is_unit(cell) for cell in filled)
    return units >= 0.5 * len(filled) and not any(is_value(cell) and cell != "1" for cell in filled)


def _longest_run(rows: Sequence[Row]) -> int | None:
    """One odd row does not end a run, so that a damaged line cannot hide the records before it."""
    best, best_length, start, length, odd = None, 0, 0, 0, 0
    for index, row in enumerate(rows):
        if not any(row):
            continue
        if is_record(row) and (length > 1 or not odd):
            start, length, odd = (start if length else index), length + 1, 0
        elif is_record(row):
            start, length, odd = index, 1, 0
        else:
            odd += 1
            length = 0 if odd > 1 else length
        if length > best_length:
            best, best_length = start, length
        if length == 30:
            break
    return best
