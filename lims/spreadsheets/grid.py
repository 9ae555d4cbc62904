"""A sheet's cells before any of them has a meaning, and the limits on its size."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

MAX_BYTES = 10 * 2**20
MAX_UNPACKED_BYTES = 50 * 2**20
MAX_ROWS = 2000  # below the headings
MAX_TITLE_ROWS = 50
MAX_COLUMNS = 200


class SheetError(ValueError):
    """The file as a whole cannot be read."""


@dataclass(frozen=True)
class Number:
    """A workbook's number, whose value no decimal mark can put in doubt."""

    value: Decimal
    shown: str  # with the zeros that its format puts in front
    percent: bool = False

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Unreadable:
    reason: str

    def __str__(self) -> str:
        return "?"


Value = str | Number | datetime | Unreadable


@dataclass
class Grid:
    name: str = ""  # of a workbook's sheet
    separator: str = ""  # of a text file
    rows: dict[int, list[Value]] = field(default_factory=dict)  # those that hold something, counted from 1
    widths: dict[int, int] = field(default_factory=dict)  # of those rows, with the empty cells at their ends
    fault: str = ""  # why it was not read to its end, which matters only if this is the grid that is wanted

    def add(self, number: int, row: list[Value]) -> bool:
        """False once the grid is past a limit."""
        width = len(row)
        while row and row[-1] == "":
            row.pop()
        if len(row) > MAX_COLUMNS:
            self.fault = f"Row {number} has more than {MAX_COLUMNS} columns."
        elif len(self.rows) > MAX_ROWS + MAX_TITLE_ROWS:
            self.fault = too_many_rows()
        elif row:
            self.rows[number], self.widths[number] = row, width
        return not self.fault


def too_many_rows() -> str:
    return f"The sheet has more than {MAX_ROWS} rows; split it."


def trimmed(text: str) -> str:
    """Without the spaces, visible or not, that copying leaves at the ends."""
    return text.replace("\r\n", "\n").strip().strip("\u200b\u200e\u200f\ufeff").strip()
