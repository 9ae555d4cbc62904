"""What every source of rows and columns offers to a reader."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from cyclerdata.errors import ReadError
from cyclerdata.tables.headings import Heading, unique_names
from cyclerdata.tables.numbers import detect_decimal_mark, to_numbers, unreadable

# A sample holds this many of the first records, and as many again spread up to the last.
SAMPLE_ROWS = 40


@dataclass(frozen=True)
class Field:
    """A column to read, and how."""

    index: int
    # From text to values, null where that fails. Without it the column holds plain numbers.
    parse: Callable[[pl.Series], pl.Series] | None = None
    # What a cell must be, as in "which is not a number". Empty where anything else counts as missing.
    expected: str = "a number"


class Table(ABC):
    headings: list[Heading]
    titles: list[list[str]]  # the rows above the column names
    sample: list[list[str]]  # each row as wide as `headings`
    decimal_mark: str
    warnings: list[str]

    @abstractmethod
    def blocks(self, fields: Mapping[str, Field]) -> Iterator[tuple[pl.DataFrame, float]]:
        """The records in order, a column for each field, with the fraction of the table read so far."""

    @property
    def names(self) -> list[str]:
        return unique_names(self.headings)

    def sampled(self, index: int) -> list[str]:
        return [row[index] for row in self.sample]

    def decimal_mark_of(self, index: int) -> str:
        """A spreadsheet saves the columns that it took for text with the mark that they came with."""
        return detect_decimal_mark(self.sampled(index), otherwise=self.decimal_mark)

    def sampled_numbers(self, index: int) -> pl.Series:
        return self.sampled_values(Field(index))

    def sampled_values(self, field: Field) -> pl.Series:
        cells = pl.Series([cell or None for cell in self.sampled(field.index)], dtype=pl.String)
        return self._parsed(cells, field)

    def _parsed(self, cells: pl.Series, field: Field) -> pl.Series:
        return field.parse(cells) if field.parse else to_numbers(cells, self.decimal_mark_of(field.index))

    def convert(self, cells: pl.Series, field: Field, place: Callable[[int], str]) -> pl.Series:
        """Text as the field's values. `place` says where a row of `cells` is, as in "Line 7"."""
        values = self._parsed(cells, field)
        if field.expected and values.null_count() > cells.null_count():
            faults = unreadable(cells, values).arg_true()
            if len(faults):
                raise ReadError(
                    f'{place(faults[0])} has "{excerpt(cells[faults[0]])}" in the column '
                    f'"{self.names[field.index]}", which is not {field.expected}.'
                )
        return values


def excerpt(text: str) -> str:
    """Text from a file, fit to be quoted in a message."""
    printable = " ".join("".join(char if char.isprintable() else " " for char in text[:200]).split())
    return printable if len(printable) <= 60 else printable[:59] + "…"


def sample_rows(count: int) -> list[int]:
    spread = (round(k * (count - 1) / SAMPLE_ROWS) for k in range(SAMPLE_ROWS + 1))
    return sorted({*range(min(count, SAMPLE_ROWS)), *spread}) if count else []
