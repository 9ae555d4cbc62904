"""CSV, in whatever encoding and with whatever separator it was saved."""

import csv
import io
import re

from cyclerdata.tables.decoding import detect_encoding
from lims.pages.export import unguarded
from lims.spreadsheets.grid import Grid, SheetError, Value, trimmed

SEPARATORS = (";", "\t", ",", "|")
_SPARED_FROM_EXCEL = re.compile(r'="([^"]*)"|\'(\d+)')  # ="007" and '007
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1f]")


def text_grids(content: bytes) -> tuple[list[Grid], list[str]]:
    """A grid for each separator that the text may have, and remarks on its encoding."""
    encoding = detect_encoding(content)
    if encoding == "cp1252" and re.search(rb"\xc2[\xa0-\xbf]|\xc3[\x80-\xbf]|^\xef\xbb\xbf", content):
        encoding = "utf-8"  # in part, which the error below locates
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x00\x1a")
    except UnicodeDecodeError as error:
        text, line = "\x00", content.count(b"\n", 0, error.start) + 1
        if b"\x00" not in content:
            raise SheetError(f"Row {line} is in an unknown encoding; save the file as CSV UTF-8.") from error
    if odd := _NOT_TEXT.search(text):
        if len(_NOT_TEXT.findall(text[:4096])) < 0.05 * len(text[:4096]):
            line = text.count("\n", 0, odd.start()) + 1
            raise SheetError(f"Row {line} holds an invisible control character; remove it.")
        raise SheetError("This is neither a CSV file nor an xlsx workbook.")
    notes = []
    if encoding == "cp1252" and (word := re.search(r"\w{0,20}[^\x00-\x7f°µ±²³\xa0]\w{0,20}", text)):
        notes.append(
            f"The file does not say its encoding, and was read as Western European. If “{word[0]}” is wrong, "
            "save it as CSV UTF-8."
        )
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)
    separators = [declared[1]] if declared and declared[1] in SEPARATORS else SEPARATORS
    return [_grid(text, separator) for separator in separators], notes


def _grid(text: str, separator: str) -> Grid:
    grid, number = Grid(separator=separator), 0
    # Strict, because a quotation mark left open would swallow the rows below it.
    spaced = re.sub(rf'(?<=[^"]")[ ]+(?={re.escape(separator)}|\r|\n|$)', "", text)
    rows = csv.reader(
        io.StringIO(spaced, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    while True:
        number += 1
        try:
            if (row := next(rows, None)) is None or not grid.add(number, [_value(cell) for cell in row]):
                return grid
        except csv.Error:
            if len(grid.rows) > 1 or rows.line_num > number:
                grid.fault = f"Row {number} has a quotation mark that is not closed, or an overlong value."
                return grid


def _value(cell: str) -> Value:
    cell = trimmed(cell)
    spared = _SPARED_FROM_EXCEL.fullmatch(cell)
    return (spared[1] or spared[2] or "") if spared else unguarded(cell)
