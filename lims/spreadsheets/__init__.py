"""Reads people's own sheets, as CSV or xlsx, into typed rows or into faults with their places."""

from lims.spreadsheets.columns import IGNORE, Column, Match
from lims.spreadsheets.grid import MAX_BYTES, MAX_ROWS, SheetError
from lims.spreadsheets.sheet import Options, Problem, Row, Sheet, read_sheet

__all__ = [
    "IGNORE",
    "MAX_BYTES",
    "MAX_ROWS",
    "Column",
    "Match",
    "Options",
    "Problem",
    "Row",
    "Sheet",
    "SheetError",
    "read_sheet",
]
