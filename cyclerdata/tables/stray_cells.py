"""Cells far from the rest of a sheet.

A sheet is decoded as one rectangle from A1 to its furthest cell, so a note in XFD1048576 would take 500 GB.
"""

import io
import re
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator

import numpy as np

from cyclerdata import limits
from cyclerdata.errors import ReadError
from cyclerdata.tables.inflating import inflated

# So many empty rows, or columns, end a table.
_ROW_GAP, _COLUMN_GAP = 5000, 30
_MOST_STRAYS = 100
_SMALL_BYTES, _CHUNK_BYTES = 2**14, 4 * 2**20
_ADDRESS = rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]{1,4})(\d{1,9})["'][^<>]*(?<!/)>"""
_ADDRESS_BYTES = len(' r="A123456')
_FILLED = re.compile(_ADDRESS)
_WHOLE_CELL = re.compile(_ADDRESS + rb".*?</(?:\w+:)?c>", re.DOTALL)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d{1,12})"')
_XLSB_EXTENT = b"\x94\x01\x10"


def without_stray_cells(content: bytes) -> tuple[bytes, list[str]]:
    """The workbook or a copy that is safe to decode, and warnings that name the cells left out."""
    if not content.startswith(b"PK"):
        return content, []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            entries = [entry for entry in book.infolist() if not _is_compact_sheet(content, entry)]
            bounds = {entry.filename: bound for entry in entries if (bound := _bound(book, entry))}
            if not bounds:
                return content, []
            strays = _copy_within(book, bounds, copy := io.BytesIO())
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        raise ReadError("The workbook is damaged, or protected by a password.") from error
    listed = ", ".join(strays[:5]) + (f" and {len(strays) - 5} more" if len(strays) > 5 else "")
    return copy.getvalue(), [f"Cells far from the table are left out: {listed}."]


def is_too_sparse(rows: int, columns: int, filled: int) -> bool:
    return rows * columns > max(limits.MAX_SPARSE_CELLS, 10 * filled)


def too_sparse(rows: int, columns: int) -> ReadError:
    return ReadError(
        f"A sheet reaches to row {rows} and column {columns}, but is nearly empty; "
        "delete the cells that lie far from the table, or save the table as CSV."
    )


def _bound(book: zipfile.ZipFile, entry: zipfile.ZipInfo) -> tuple[int, int] | None:
    """The last row and column to keep of a sheet that has stray cells."""
    if entry.filename == "content.xml":
        _check_ods(book.read(entry))
    elif "worksheets/" in entry.filename and entry.filename.endswith(".bin"):
        with book.open(entry) as stream:
            _check_xlsb(stream.read(4096), entry.file_size)
    elif entry.filename.endswith(".xml") and "sharedStrings" not in entry.filename:
        places = [_places(chunk) for chunk in _chunks(book, entry)]
        return _dense_part(*np.concatenate(places, axis=1))
    return None


def _is_compact_sheet(content: bytes, entry: zipfile.ZipInfo) -> bool:
    """A large sheet within the columns A to Z and 100,000 rows needs no closer look."""
    if (
        entry.file_size <= _SMALL_BYTES
        or entry.filename == "content.xml"
        or not entry.filename.endswith(".xml")
    ):
        return False
    before = b""
    for block in inflated(content, entry):
        if _reaches_far(block) or _reaches_far(before + block[:_ADDRESS_BYTES]):
            return False
        before = (before + block[-_ADDRESS_BYTES:])[-_ADDRESS_BYTES:]
    return True


def _reaches_far(block: bytes) -> bool:
    """Whether an address begins as r="AB or r="A123456 does. Comparing arrays is faster than a pattern."""
    if (count := len(block) - _ADDRESS_BYTES + 1) <= 0:
        return False
    text = np.frombuffer(block, np.uint8)
    spaced = text[:count] <= ord(" ")
    begins = spaced & (text[1 : count + 1] == ord("r")) & (text[2 : count + 2] == ord("="))
    two_letters = text[5 : count + 5] >= ord("A")
    unquoted = text >= ord("0")  # both kinds of quotation mark come before the digits
    pairs = unquoted[:-1] & unquoted[1:]
    six_digits = pairs[5 : count + 5] & pairs[7 : count + 7] & pairs[9 : count + 9]
    return bool((begins & (two_letters | (six_digits & (text[4 : count + 4] >= ord("A"))))).any())


def _chunks(book: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """The text in pieces that end with a row."""
    rest = b""
    with book.open(entry) as stream:
        while block := stream.read(_CHUNK_BYTES):
            row_end = block.rfind(b"row>")
            if row_end >= 0 or len(rest) > 4 * _CHUNK_BYTES:
                end = row_end + 4 if row_end >= 0 else len(block)
                yield rest + block[:end]
                rest = block[end:]
            else:
                rest += block
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _places(chunk: bytes) -> np.ndarray:
    """The rows and the columns of the cells that hold something."""
    cells = _FILLED.findall(chunk)
    numbers = {letters: _column_number(letters) for letters in {letters for letters, _ in cells}}
    return np.array(
        [[int(row) for _, row in cells], [numbers[letters] for letters, _ in cells]], dtype=np.int32
    )


def _dense_part(rows: np.ndarray, columns: np.ndarray) -> tuple[int, int] | None:
    extent = int(rows.max(initial=0)), int(columns.max(initial=0))
    if not is_too_sparse(*extent, len(rows)) and extent[1] <= limits.MAX_COLUMNS:
        return None
    bound = _before_gap(rows, _ROW_GAP), _before_gap(columns, _COLUMN_GAP)
    strays = int(((rows > bound[0]) | (columns > bound[1])).sum())
    if strays > _MOST_STRAYS or is_too_sparse(*bound, len(rows)):
        raise too_sparse(*extent)
    return bound if strays else None


def _before_gap(places: np.ndarray, gap: int) -> int:
    used = np.unique(np.append(places, 0))
    gaps = np.flatnonzero(np.diff(used) > gap)
    return int(used[gaps[0]] if len(gaps) else used[-1])


def _copy_within(book: zipfile.ZipFile, bounds: dict[str, tuple[int, int]], target: io.BytesIO) -> list[str]:
    strays: list[str] = []

    def kept(cell: re.Match[bytes]) -> bytes:
        last_row, last_column = bounds[entry.filename]
        if int(cell[2]) <= last_row and _column_number(cell[1]) <= last_column:
            return cell[0]
        strays.append((cell[1] + cell[2]).decode())
        return b""

    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for entry in book.infolist():
            with copy.open(entry.filename, "w") as written:
                if entry.filename in bounds:
                    for chunk in _chunks(book, entry):
                        written.write(
                            _WHOLE_CELL.sub(kept, re.sub(rb"<(?:\w+:)?dimension [^<>]*/>", b"", chunk))
                        )
                else:
                    with book.open(entry) as stream:
                        shutil.copyfileobj(stream, written)
    return strays


def _check_xlsb(start: bytes, size_bytes: int) -> None:
    """The binary form states its extent near its start, and takes at least twelve bytes for a cell."""
    if 0 <= (at := start.find(_XLSB_EXTENT)) <= len(start) - 19:
        _, last_row, _, last_column = struct.unpack_from("<4I", start, at + 3)
        if is_too_sparse(last_row + 1, last_column + 1, size_bytes // 12):
            raise too_sparse(last_row + 1, last_column + 1)


def _check_ods(content: bytes) -> None:
    """OpenDocument gives no addresses: it repeats empty rows and cells."""
    row = column = last_row = last_column = filled = 0
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        times = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
        if tag[1] == b"table":
            row = 0
        elif tag[1] == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value" in attributes:
                last_row, last_column, filled = max(last_row, row), max(last_column, column), filled + 1
    if is_too_sparse(last_row, last_column, filled):
        raise too_sparse(last_row, last_column)
