"""The sheets of a workbook, as tables."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import fastexcel
import polars as pl
import polars.selectors as cs

from cyclerdata.errors import ReadError
from cyclerdata.tables.dialect import Header, check_width, is_record, is_summary
from cyclerdata.tables.numbers import detect_decimal_mark
from cyclerdata.tables.stray_cells import without_stray_cells
from cyclerdata.tables.table import Field, Table, excerpt, sample_rows
from cyclerdata.tables.uniform_rows import NotUniformError, shorten, typed_like

# It warns of each empty column whose type it cannot tell.
logging.getLogger("fastexcel.types.dtype").setLevel(logging.ERROR)

_HEAD_ROWS = 300
_EARLY_DATE = r"^(?:1899|19[01]\d)-\d\d-\d\d "


class Sheet:
    def __init__(self, book: fastexcel.ExcelReader, name: str, records: pl.DataFrame | None = None) -> None:
        """`records` are given if the book has only the first of them."""
        self._book, self.name = book, name
        self._numbers: pl.DataFrame | None = None
        # With `_names`, each column has its own type and the first row is left empty. Otherwise all is text.
        self._names: list[str] = []
        plain = self._load_plain() if records is None else typed_like(self._load_plain(), records)
        if plain is None:
            self._values = self._with_durations(self._load("string"))
        else:
            self._names = plain.columns
            plain.columns = [str(index) for index in range(plain.width)]
            self._values = plain.head(1).shift().vstack(plain)
        self.head = self.rows(range(min(self.height, _HEAD_ROWS)))
        self._beside: list[Sheet] = []

    @property
    def height(self) -> int:
        return self._values.height

    @property
    def width(self) -> int:
        return self._values.width

    @property
    def cells(self) -> pl.DataFrame:
        """All as text. Writing numbers out is slow, so ask for `rows` or a `column` where that is enough."""
        return self._with_names(_as_text(self._values), self._names)

    def column(self, index: int) -> pl.Series:
        return self._with_names(
            _as_text(self._values[:, [index]]), self._names[index : index + 1]
        ).to_series()

    @staticmethod
    def _with_names(texts: pl.DataFrame, names: list[str]) -> pl.DataFrame:
        if not names:
            return texts
        return pl.DataFrame([names], schema=texts.schema, orient="row").vstack(texts[1:]).rechunk()

    def rows(self, indices: Sequence[int]) -> list[list[str]]:
        picked = self._values[list(indices)] if indices else self._values.clear()
        rows = as_rows(_as_text(picked) if self._names else picked)
        if self._names and indices and indices[0] == 0:
            rows[0] = [name.strip() for name in self._names]
        return rows

    def has_rows_of(self, other: "Sheet") -> bool:
        """Whether both sheets number their rows alike in the first column."""
        if min(self.width, other.width) == 0 or self.height < 2:
            return False
        return self.column(0)[1:].equals(other.column(0)[1:], check_names=False)

    def widen(self, other: "Sheet") -> None:
        if self._names:
            self._numbers = _as_numbers(self._values)
        self._beside.append(other)
        self._values, self._names = _side_by_side([self.cells, other.cells]), []
        self.head = self.rows(range(min(self.height, _HEAD_ROWS)))

    def numbers(self) -> pl.DataFrame:
        """The cells as floats. Their text is rounded to nine decimals, too few for microamperes."""
        if self._numbers is None:
            self._numbers = _as_numbers(self._values) if self._names else self._load("float")
        return _side_by_side([self._numbers, *(other.numbers() for other in self._beside)])

    def numbers_in(self, index: int) -> pl.Series:
        """One column of `numbers`."""
        column = self._values.to_series(index)
        return column if column.dtype == pl.Float64 else self.numbers().to_series(index)

    def _load_plain(self) -> pl.DataFrame | None:
        """One pass is enough if the first row has the names, and each column one type of cell."""
        try:
            sheet = self._book.load_sheet(
                self.name, header_row=0, schema_sample_rows=None, dtype_coercion="strict"
            )
            check_width(sheet.width)
            frame = sheet.to_polars()
        except fastexcel.FastExcelError:
            return None
        renamed = (re.fullmatch(r"__UNNAMED__\d+|(.*)_\d+", name) for name in frame.columns)
        if frame.is_empty() or any(match and match[1] in (None, *frame.columns) for match in renamed):
            return None
        return frame if all(map(_is_plain, frame.iter_columns())) else None

    def _with_durations(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Writes durations as h:mm:ss. As text they come as dates, in which days 59 and 60 look alike."""
        probe = cells[sample_rows(cells.height)].to_dict(as_series=False) if cells.width else {}
        names = [
            name for name, own in probe.items() if any(re.match(_EARLY_DATE, cell or "") for cell in own)
        ]
        if not names:
            return cells
        durations = self._load("duration")

        def as_clock(name: str) -> pl.Expr:
            ms = pl.lit(durations[name]).dt.total_milliseconds()
            minutes, seconds = (ms // 60_000 % 60).cast(pl.String), (ms // 1000 % 60).cast(pl.String)
            thousandths = (ms % 1000).cast(pl.String).str.zfill(3)
            clock = pl.format(
                "{}:{}:{}.{}", ms // 3_600_000, minutes.str.zfill(2), seconds.str.zfill(2), thousandths
            )
            return (
                pl.when(pl.col(name).str.contains(_EARLY_DATE) & (ms >= 0))
                .then(clock)
                .otherwise(name)
                .alias(name)
            )

        return cells.with_columns(map(as_clock, names))

    def _load(self, dtype: fastexcel.DType) -> pl.DataFrame:
        sheet = self._book.load_sheet(self.name, header_row=None, skip_rows=0, dtypes=dtype)
        check_width(sheet.width)
        return sheet.to_polars()


class SheetTable(Table):
    """The records of one sheet, and of the sheets on which they continue."""

    def __init__(self, parts: list[tuple[Sheet, Header]], titles: list[list[str]]) -> None:
        self.headings = parts[0][1].headings
        self.titles = titles
        self.warnings = []
        self._parts = [(sheet, header.first_record, self._end(sheet, header)) for sheet, header in parts]
        width = len(self.headings)
        self.sample = [
            [*row, *[""] * width][:width]
            for sheet, start, end in self._parts
            for row in sheet.rows([start + k for k in sample_rows(end - start)])
            if any(row)
        ]
        if not self.sample:
            raise ReadError("The workbook has column names but no record below them.")
        self.decimal_mark = detect_decimal_mark(cell for row in self.sample for cell in row)

    def blocks(self, fields: Mapping[str, Field]) -> Iterator[tuple[pl.DataFrame, float]]:
        for number, (sheet, start, end) in enumerate(self._parts, 1):
            yield self._read(sheet, start, end, fields), number / len(self._parts)

    def _read(self, sheet: Sheet, start: int, end: int, fields: Mapping[str, Field]) -> pl.DataFrame:
        def place(row: int) -> str:
            return f'Row {start + row + 1} of the sheet "{sheet.name}"'

        columns = {}
        for name, field in fields.items():
            if field.parse:
                columns[name] = self.convert(sheet.column(field.index)[start:end], field, place)
            elif (exact := sheet.numbers_in(field.index)[start:end]).has_nulls():
                rest = sheet.column(field.index)[start:end].set(exact.is_not_null(), None)
                columns[name] = exact.fill_null(self.convert(rest, field, place))
            else:
                columns[name] = exact
        return pl.DataFrame(columns)

    def _end(self, sheet: Sheet, header: Header) -> int:
        """The row after the last record."""
        end = sheet.height
        if end > header.first_record and is_record(last := sheet.rows([end - 1])[0]) and not is_summary(last):
            return end
        tail = sheet.rows(range(max(header.first_record, end - _HEAD_ROWS), end))
        while tail and (not is_record(tail[-1]) or is_summary(tail[-1])):
            if any(row := tail.pop()):
                note = excerpt(" ".join(row))
                self.warnings.append(f'Row {end} of "{sheet.name}" is not a record and left out: "{note}".')
            end -= 1
        return max(end, header.first_record)


def open_sheets(path: Path, warnings: list[str] | None = None) -> list[Sheet]:
    """Cells far from the rest of their sheet are left out, and named in `warnings`."""
    content = path.read_bytes()
    try:
        sheets, notes = _sheets_of(*shorten(content))
    except NotUniformError:
        sheets, notes = _sheets_of(content, {})
    if warnings is not None:
        warnings += notes
    return sheets


def _sheets_of(content: bytes, records: Mapping[str, pl.DataFrame]) -> tuple[list[Sheet], list[str]]:
    content, notes = without_stray_cells(content)
    try:
        book = fastexcel.read_excel(content)  # given a path, it would go by the extension
        if set(records) - set(book.sheet_names):
            raise NotUniformError
        return [Sheet(book, name, records.get(name)) for name in book.sheet_names], notes
    except fastexcel.FastExcelError as error:
        raise ReadError("The workbook is damaged, or protected by a password.") from error


def _is_plain(column: pl.Series) -> bool:
    if column.dtype == pl.Datetime:  # an early date is a duration
        return not isinstance(earliest := column.min(), datetime) or earliest.year > 1920
    return column.dtype.is_numeric() or column.dtype in (pl.String, pl.Null)


def _as_text(values: pl.DataFrame) -> pl.DataFrame:
    return values.with_columns(
        cs.numeric().cast(pl.String).str.strip_suffix(".0"),
        cs.datetime().dt.to_string("%Y-%m-%d %H:%M:%S%.f"),
        cs.by_dtype(pl.Null).cast(pl.String),
    )


def _as_numbers(values: pl.DataFrame) -> pl.DataFrame:
    return values.select(
        (pl.col(name) if dtype.is_numeric() else pl.repeat(None, pl.len())).cast(pl.Float64).alias(name)
        for name, dtype in values.schema.items()
    )


def _side_by_side(frames: list[pl.DataFrame]) -> pl.DataFrame:
    columns = [column for frame in frames for column in frame.iter_columns()]
    return pl.DataFrame({str(index): column for index, column in enumerate(columns)})


def as_rows(cells: pl.DataFrame) -> list[list[str]]:
    return [[(cell or "").strip() for cell in row] for row in cells.rows()]
