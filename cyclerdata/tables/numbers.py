"""Numbers with either decimal mark, with or without thousands separators."""

import re
from collections.abc import Iterable
from functools import lru_cache

import polars as pl

MISSING = ("", "n/a", "na", "nan", "-nan", "#n/a", "null", "none", "-", "--", "---", "inf", "-inf")
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,'’\xa0\u202f]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_DOTTED_DATE = re.compile(r"\d{1,4}\.\d{1,2}\.\d{1,4}")
_SPACES = "'’ \xa0\u202f"


@lru_cache(maxsize=4096)  # the first rows of a file are looked at many times
def is_number(cell: str) -> bool:
    cell = cell.strip()
    return bool(_NUMBER.fullmatch(cell)) and not cell.endswith(",") and not _DOTTED_DATE.fullmatch(cell)


def _grouped(mark: str) -> str:
    return rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+"


def detect_decimal_mark(cells: Iterable[str], otherwise: str = "") -> str:
    """A point or a comma, by the numbers that can be read one way only, such as 0,5 and 1,234.5."""
    cells = list(cells)
    if otherwise in ("", ".") and "," not in (text := "\n".join(cells)) and not re.search(r"\.\d{3}\.", text):
        return "."  # nothing speaks for a comma
    grouped = re.compile(f"{_grouped('.')}|{_grouped(',')}")
    certain, either = {".": 0, ",": 0}, {".": 0, ",": 0}
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0 or not is_number(cell):
            continue
        mark = cell[last]
        if cell.count(mark) > 1:
            certain["," if mark == "." else "."] += 1
        else:
            (either if grouped.fullmatch(cell.strip()) else certain)[mark] += 1
    if otherwise and certain["."] == certain[","]:
        return otherwise
    votes = certain if any(certain.values()) else either
    return "," if votes[","] > votes["."] else "."


def to_numbers(cells: pl.Series, decimal_mark: str) -> pl.Series:
    """Text as floats, null where it is no number. A separator counts only between groups of three digits."""
    if decimal_mark == "." and (numbers := _if_all_numbers(cells)) is not None:
        return numbers
    plain = cells.str.strip_chars()
    if decimal_mark == "." and (numbers := _if_all_numbers(plain)) is not None:
        return numbers
    separators = _SPACES + ("," if decimal_mark == "." else ".")
    text = pl.first().str.replace("−", "-", literal=True)
    ungrouped = (
        pl.when(text.str.contains(rf"^{_grouped(separators)}(?:[{decimal_mark}]\d*)?$"))
        .then(text.str.replace_all(f"[{separators}]", ""))
        .when(~text.str.contains(f"[{separators}]"))
        .then(text)
    )
    number = ungrouped.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return plain.to_frame().select(number.alias(cells.name)).to_series()


def _if_all_numbers(cells: pl.Series) -> pl.Series | None:
    numbers = cells.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == cells.null_count() else None


def unreadable(cells: pl.Series, values: pl.Series) -> pl.Series:
    """Where `cells` hold something, and yet gave no value."""
    if values.null_count() == cells.null_count():
        return pl.repeat(False, len(cells), eager=True)
    return values.is_null() & ~cells.str.strip_chars().str.to_lowercase().is_in(MISSING).fill_null(True)
