"""Tables that a library has already decoded: Parquet and vendors' binary files."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import polars as pl

from cyclerdata.errors import ReadError
from cyclerdata.tables.dialect import check_width
from cyclerdata.tables.headings import parse_heading
from cyclerdata.tables.numbers import detect_decimal_mark
from cyclerdata.tables.table import Field, Table, sample_rows

BLOCK_ROWS = 500_000


class FrameTable(Table):
    def __init__(self, frame: pl.LazyFrame, titles: list[list[str]] | None = None) -> None:
        schema = frame.collect_schema()
        check_width(len(schema))
        usable = [(k, name, dtype) for k, (name, dtype) in enumerate(schema.items()) if _is_scalar(dtype)]
        self._frame = frame.select(_plain(pl.nth(k), dtype).alias(str(k)) for k, _, dtype in usable)
        self._rows: int = frame.select(pl.len()).collect().item()
        if not self._rows or not usable:
            raise ReadError("The file holds no records.")
        self.headings = [
            parse_heading(name, "s" if isinstance(dtype, pl.Duration) else "") for _, name, dtype in usable
        ]
        self.titles = titles or []
        self.warnings = []
        picked = self._frame.with_row_index().filter(pl.col("index").is_in(sample_rows(self._rows)))
        texts = picked.drop("index").cast(pl.String).fill_null("").collect(engine="streaming")
        self.sample = [list(row) for row in texts.rows()]
        self.decimal_mark = detect_decimal_mark(cell for row in self.sample for cell in row)

    def blocks(self, fields: Mapping[str, Field]) -> Iterator[tuple[pl.DataFrame, float]]:
        chosen = self._frame.select(pl.nth(field.index).alias(name) for name, field in fields.items())
        for start in range(0, self._rows, BLOCK_ROWS):
            block = chosen.slice(start, BLOCK_ROWS).collect()
            columns = {name: self._values(block[name], field, start) for name, field in fields.items()}
            yield pl.DataFrame(columns), (start + block.height) / self._rows

    def _values(self, column: pl.Series, field: Field, start: int) -> pl.Series:
        if column.dtype.is_numeric() and not field.parse:
            return column.cast(pl.Float64)
        return self.convert(column.cast(pl.String), field, lambda row: f"Record {start + row + 1}")


def open_parquet(path: Path) -> FrameTable:
    return FrameTable(pl.scan_parquet(path, glob=False, hive_partitioning=False))


def _is_scalar(dtype: pl.DataType) -> bool:
    return not dtype.is_nested() and dtype not in (pl.Binary, pl.Object)


def _plain(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if isinstance(dtype, pl.Duration):
        return column.dt.total_microseconds() / 1e6
    return column.cast(pl.Int8) if dtype == pl.Boolean else column
