"""A shorter way through the long sheets of an .xlsx workbook in which all records are written alike.

A cycler's records differ only in their numbers. So the numbers are cut out of the XML, and what is left must
be the first record's markup again and again, byte for byte, with the rows counted on. That takes about half
the time of a general decoder. fastexcel still reads the names, the first record and all other sheets, so it
decides what is a date. A sheet with any other kind of row is left to it as a whole.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import polars as pl

from cyclerdata.tables.inflating import inflated

LONG_BYTES = 2**17  # of a sheet's XML
_LONGEST_ROW_BYTES = 2**20
_MOST_OTHER_BYTES = 2**24  # of all that is left to fastexcel, since that is copied
_ROW_END, _NUMBER_END = b"</row>", b"<"
_FIRST_RECORD = re.compile(
    rb'<row r="2"[^<>v]*>(?:<c r="[A-Z]+2"(?: s="\d+")?(?: t="n")?><v>[^<v]+</v></c>)+</row>'
)
_ITS_ROW_NUMBER = re.compile(rb'( r="[A-Z]*)2"')
_DAY_MS = 86_400_000
_FIRST_DAY, _LAST_DAY = 8000, 200_000  # a date before 1921 is a duration
_OF_A_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)
_OF_ITS_CONTENT = (ElementTree.ParseError, pl.exceptions.PolarsError, LookupError, ValueError)


class NotUniformError(Exception):
    pass


class Shortened(NamedTuple):
    content: bytes  # the workbook, in which these sheets end after their first record
    records: dict[str, pl.DataFrame]  # all their records as numbers, by the sheet's name


def shorten(content: bytes) -> Shortened:
    """Raises `NotUniformError` if it has no such sheet, or is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            names, short, records = _sheet_names(book), {}, {}
            for entry in book.infolist():
                if (
                    entry.filename in names
                    and entry.file_size >= LONG_BYTES
                    and (found := _split(content, entry))
                ):
                    short[entry], records[names[entry.filename]] = found
            others = [entry for entry in book.infolist() if entry not in short]
            if not short or sum(entry.file_size for entry in others) > _MOST_OTHER_BYTES:
                raise NotUniformError
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
                for entry in book.infolist():
                    written.writestr(entry.filename, short.get(entry) or book.read(entry))
    except (*_OF_A_ZIP, *_OF_ITS_CONTENT) as error:
        raise NotUniformError from error
    return Shortened(copy.getvalue(), records)


def typed_like(first: pl.DataFrame | None, records: pl.DataFrame) -> pl.DataFrame:
    """The records with the names and types of the first, as fastexcel has read that."""
    if first is None or first.shape != (1, records.width):
        raise NotUniformError
    columns = []
    for model, numbers in zip(first.iter_columns(), records.iter_columns(), strict=True):
        if model.dtype == pl.Datetime("ms") and numbers.is_between(_FIRST_DAY, _LAST_DAY).all():
            ms = (numbers * _DAY_MS).round(mode="half_away_from_zero").cast(pl.Int64)
            columns.append((ms - ms[0] + model.cast(pl.Int64)[0]).cast(model.dtype).alias(model.name))
        elif model.dtype == pl.Float64 and model[0] == numbers[0]:
            columns.append(numbers.alias(model.name))
        else:
            raise NotUniformError
    return pl.DataFrame(columns)


def _sheet_names(book: zipfile.ZipFile) -> dict[str, str]:
    """By the file in the zip."""
    parts = [book.getinfo(name) for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")]
    if any(part.file_size > LONG_BYTES for part in parts) or len(set(book.namelist())) < len(book.infolist()):
        raise NotUniformError
    workbook, relations = (ElementTree.fromstring(book.read(part)) for part in parts)
    files = {one.attrib["Id"]: "xl/" + one.attrib["Target"].removeprefix("/xl/") for one in relations}
    sheets = workbook.findall("{*}sheets/{*}sheet")
    names = {
        files[value]: sheet.attrib["name"]
        for sheet in sheets
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    if len(set(names.values())) < len(sheets):
        raise NotUniformError
    return names


def _split(content: bytes, entry: zipfile.ZipInfo) -> tuple[bytes, pl.DataFrame] | None:
    """The sheet's XML without the records after the first, and all of its records."""
    pieces = _whole_rows(inflated(content, entry))
    heading, _, rows = next(pieces).partition(_ROW_END)
    if not (first := _FIRST_RECORD.match(rows)):
        return None
    width = first[0].count(b"<v>")
    between_row_numbers = _ITS_ROW_NUMBER.sub(rb'\1\0"', _taken_apart(first[0])[1]).split(b"\0")
    blocks, row, ending = [], 2, b""
    for piece in chain([rows], pieces):
        if not piece.endswith(_ROW_END):
            ending = piece
            continue
        numbers, markup = _taken_apart(piece)
        own = range(row, row := row + numbers.count(_NUMBER_END) // width)
        if not _is_repeated(markup, between_row_numbers, own):
            return None
        blocks.append(numbers)
    records = _as_table(b"".join(blocks), row - 2, width)
    return None if records is None else (heading + _ROW_END + first[0] + ending, records)


def _is_repeated(markup: bytes, between_row_numbers: list[bytes], rows: range) -> bool:
    if len(rows) * sum(map(len, between_row_numbers)) > len(markup):  # so that no more than that is built
        return False
    return markup == b"".join([(b"%d" % row).join(between_row_numbers) for row in rows])


def _as_table(numbers: bytes, height: int, width: int) -> pl.DataFrame | None:
    if np.frombuffer(numbers, np.uint8).min() <= ord(" "):  # polars would pass over a space
        return None
    end = _NUMBER_END.decode()
    column = pl.read_csv(numbers, has_header=False, eol_char=end, quote_char=None, schema={"": pl.Float64})
    table = column.to_series().to_numpy().reshape(height, width)
    return pl.DataFrame(table, orient="row") if np.isfinite(table).all() else None


def _taken_apart(rows: bytes) -> tuple[bytes, bytes]:
    """What stands between <v> and </v>, each time with the "<" that ends it; and all the rest.

    It goes by the letter v alone. Where that stands elsewhere too, the rest is not the expected markup.
    """
    text = np.frombuffer(rows, np.uint8)
    edges = np.flatnonzero(text == ord("v"))
    edges[0::2] += len("v>")
    edges[1::2] -= len("/")
    if (text[edges[1::2] - 1] != ord(_NUMBER_END)).any():
        raise NotUniformError
    lengths = np.diff(edges, prepend=0, append=len(text))
    is_number = np.repeat(np.arange(len(lengths)) & 1 == 1, lengths)
    return text[is_number].tobytes(), text[~is_number].tobytes()


def _whole_rows(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Pieces that end with a row, and then the rest."""
    rest = b""
    for block in blocks:
        rows, end, rest = (rest + block).rpartition(_ROW_END)
        if len(rest) > _LONGEST_ROW_BYTES:
            raise NotUniformError
        if end:
            yield rows + end
    yield rest
