"""The records of a test, held in blocks so that any length fits in the same memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cyclerdata.results import Channel, Offset
from cyclerdata.tables.dates import Order
from cyclerdata.workspace import Workspace

Array = NDArray[Any]
Arrays = dict[str, Array]

COUNTERS = ("charged", "discharged", "net_charge", "capacity")
# The channel of the resistance that the cycler measured by itself.
RESISTANCE = "cycler_resistance_ohm"
# Kept only where a table also holds impedance points, to find their place among the records.
TABLE_ROW = "table_row"

_SAMPLE_ROWS = 120_000
_SAMPLE_WINDOWS = 12


@dataclass(frozen=True)
class _Block:
    stored: pl.DataFrame | pl.LazyFrame  # lazy when it is on disk
    height: int

    def read(self, names: Sequence[str]) -> pl.DataFrame:
        if isinstance(self.stored, pl.DataFrame):
            return pl.DataFrame([self.stored.get_column(name) for name in names])
        return self.stored.select(names).collect(engine="in-memory")


class Records:
    """Columns: time (s), and where the file has them voltage (V), current (A), step_time (s), step, cycle,
    state, the counters charged, discharged, net_charge or capacity (Ah), cycler_resistance_ohm, and
    auxiliary channels.
    """

    def __init__(self) -> None:
        self._blocks: list[_Block] = []
        self.names: list[str] = []
        # Where these are only the last records of a test: what holds for the whole of it.
        self.known_peak_a = 0.0
        self.rest_level_a: float | None = None  # found when it is first needed

    @property
    def height(self) -> int:
        return sum(block.height for block in self._blocks)

    def append(self, frame: pl.DataFrame, workspace: Workspace) -> None:
        if frame.is_empty():
            return
        self.names = frame.columns
        if workspace.reserve(int(frame.estimated_size())):
            self._blocks.append(_Block(frame.rechunk(), frame.height))
        else:
            frame.rechunk().write_ipc(path := workspace.new_path())
            self._blocks.append(_Block(pl.scan_ipc(path, glob=False), frame.height))

    def extend(self, other: "Records", skip: int) -> None:
        """Adds the records of `other`, but for its first `skip`. Both must have the same columns."""
        for block in other._blocks:
            if skip < block.height:
                self._blocks.append(_Block(block.stored.slice(skip), block.height - skip))
            skip = max(0, skip - block.height)

    def update(self, **columns: pl.Expr) -> None:
        """Sets columns from expressions that look at one record at a time."""
        self._blocks = [_Block(block.stored.with_columns(**columns), block.height) for block in self._blocks]
        self.names = list(dict.fromkeys([*self.names, *columns]))

    def replace(self, name: str, values: Array, keep: Array | None = None) -> None:
        """Sets a whole column, and then leaves out the records that `keep` does not mark."""
        blocks, start = [], 0
        for block in self._blocks:
            rows = slice(start, start := start + block.height)
            stored, height = (
                block.stored.with_columns(pl.Series(name, values[rows], nan_to_null=True)),
                block.height,
            )
            if keep is not None and not keep[rows].all():
                stored, height = stored.filter(pl.Series(keep[rows])), int(keep[rows].sum())
            blocks += [_Block(stored, height)] if height else []
        self._blocks = blocks
        self.names = list(dict.fromkeys([*self.names, name]))

    def drop(self, names: Sequence[str]) -> None:
        self.names = [name for name in self.names if name not in names]

    def lazy(self, names: Sequence[str]) -> pl.LazyFrame:
        return pl.concat([block.stored.lazy().select(names) for block in self._blocks])

    def frames(self, names: Sequence[str]) -> Iterator[pl.DataFrame]:
        return (block.read(names) for block in self._blocks)

    def windows(self, names: Sequence[str]) -> Iterator[tuple[int, Arrays]]:
        """Each block behind the last record of the one before, so that no interval is missed.

        Comes with the row number of the window's first record.
        """
        start, last = 0, None
        for frame in self.frames(names):
            yield (
                max(start - 1, 0),
                _arrays(frame if last is None else pl.concat([last, frame], rechunk=True)),
            )
            start, last = start + frame.height, frame.tail(1)

    def column(self, name: str) -> Array:
        return np.concatenate([frame[name].to_numpy() for frame in self.frames([name])])

    def extremes(self, name: str) -> tuple[float, float] | None:
        pairs = [(frame[name].min(), frame[name].max()) for frame in self.frames([name])]
        values = [value for pair in pairs for value in pair if isinstance(value, float | int)]
        return (min(values), max(values)) if values else None

    def value(self, name: str, row: int) -> float:
        return float(self.take(np.array([row % self.height]), [name])[name][0])

    def take(self, rows: Array, names: Sequence[str]) -> Arrays:
        """The records at `rows`, in that order. Missing values are NaN."""
        order = np.argsort(rows, kind="stable")
        ascending, taken, start = rows[order], {name: np.empty(len(rows)) for name in names}, 0
        for block in self._blocks:
            low, high = np.searchsorted(ascending, (start, start + block.height))
            if high > low:
                for name, values in _arrays(block.read(names)).items():
                    taken[name][order[low:high]] = values[ascending[low:high] - start]
            start += block.height
        return taken

    def sample(self, names: Sequence[str]) -> Arrays:
        """Stretches of consecutive records from all over the test; "joined" is False where one begins."""
        height = self.height
        present = [name for name in names if name in self.names]
        rows = np.arange(min(height, _SAMPLE_ROWS))
        if 0 < height <= _SAMPLE_ROWS:
            return {name: self.column(name).astype(float, copy=False) for name in present} | {
                "joined": rows > 0
            }
        length = _SAMPLE_ROWS // _SAMPLE_WINDOWS
        rows += rows // length * ((height - _SAMPLE_ROWS) // (_SAMPLE_WINDOWS - 1))
        return self.take(rows, present) | {"joined": np.diff(rows, prepend=-2) == 1}


@dataclass
class Recording:
    records: Records
    channels: list[Channel]  # the auxiliary ones
    warnings: list[str]
    # The first record's date by each order of day and month that it can be read in.
    start: dict[Order, datetime] = field(default_factory=dict)
    # Rows that follow downtime between two files: nothing is known of the interval before them.
    resumed: list[int] = field(default_factory=list)
    # Of a recording that was joined: where each part lies, in the order in which they were given.
    offsets: list[Offset] = field(default_factory=list)


def _arrays(frame: pl.DataFrame) -> Arrays:
    return {column.name: column.to_numpy() for column in frame.iter_columns()}
