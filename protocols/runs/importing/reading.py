"""Hands stored files to `cyclerdata`."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl
from django.utils import timezone

from cyclerdata.analysis import Part, analyse
from cyclerdata.errors import ReadError
from cyclerdata.mapping import ColumnMapping
from cyclerdata.preview import preview
from cyclerdata.results import SpectrumAnalysis, TimeSeriesAnalysis
from cyclerdata.series.records import Array
from lims.files.operations import on_disk
from lims.jobs.operations import JobError
from lims.projects.models import zone_of
from protocols.runs.models import DataFile

TOTALS = (
    "start_s",
    "duration_s",
    "voltage_min_v",
    "voltage_max_v",
    "temperature_max_c",
    "charge_ah",
    "discharge_ah",
    "charge_wh",
    "discharge_wh",
)
DIGESTED = ("time_s", "voltage_v", "frequency_hz", "re_ohm")
DIGEST_SLICE = 1_000_000
OPENING_ROWS = 50


@dataclass(frozen=True)
class Reading:
    """The analysis of some files, and their series in a temporary Parquet file."""

    files: Sequence[DataFile]
    analysis: TimeSeriesAnalysis | SpectrumAnalysis
    series: Path

    @property
    def rows(self) -> int:
        analysis = self.analysis
        return analysis.rows if isinstance(analysis, TimeSeriesAnalysis) else analysis.points.height

    @property
    def started_at(self) -> datetime | None:
        start = self.analysis.started_at
        return (
            start.replace(tzinfo=zone_of(self.files[0].lab)) if start and timezone.is_naive(start) else start
        )

    @property
    def totals(self) -> dict[str, float | None]:
        return {name: getattr(self.analysis, name, None) for name in TOTALS}

    @property
    def summary(self) -> dict[str, Any]:
        start = self.started_at
        return {
            "format": self.analysis.format,
            "kind": self.analysis.kind,
            "started_at": start and start.isoformat(),
            "rows": self.rows,
            **self.totals,
            "warnings": self.analysis.warnings,
        }

    def describe(self) -> None:
        """Sets what the one file that was read holds."""
        (file,) = self.files
        whole, opening = self._digests(self.rows)
        file.summary, file.records_digest = self.summary, whole
        file.opening_digest = opening if self.rows >= OPENING_ROWS else ""
        file.needs_mapping = False

    def digest(self, rows: int) -> str:
        """Of the first `rows` records but the last, which a running test may still have been writing.

        It tells that two files hold the same records, whatever their headers and encodings.
        """
        return self._digests(rows)[0]

    def _digests(self, rows: int) -> tuple[str, str]:
        """Of so many records, and of the first `OPENING_ROWS` of them."""
        digest, opening = hashlib.sha256(), ""
        for block in self._blocks(max(rows - 1, 1)):
            digest.update(block.tobytes())
            opening = opening or hashlib.sha256(block[: OPENING_ROWS - 1].tobytes()).hexdigest()
        return digest.hexdigest(), opening

    def _blocks(self, count: int) -> Iterator[Array]:
        series = pl.scan_parquet(self.series)
        names = series.collect_schema().names()
        columns = [name for name in names if name in DIGESTED]
        series = series.select(pl.col(columns if len(columns) > 1 else names).cast(pl.Float64).round(9))
        for start in range(0, count, DIGEST_SLICE):
            yield series.slice(start, min(DIGEST_SLICE, count - start)).collect(engine="in-memory").to_numpy()


@contextmanager
def reading(files: Sequence[DataFile], progress: Callable[[float], None] | None = None) -> Iterator[Reading]:
    """Several files are read as one test. Raises ReadError."""
    mapping = next((ColumnMapping.from_json(file.mapping) for file in files if file.mapping), None)
    with ExitStack() as stack:
        paths = [Part(stack.enter_context(on_disk(file.file)), file.part) for file in files]
        series = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "series.parquet"
        report = (lambda fraction, _: progress(fraction)) if progress else None
        yield Reading(files, analyse(paths, mapping=mapping, output=series, progress=report), series)


def headings(data_file: DataFile) -> list[str]:
    """Empty unless the file is a table."""
    with on_disk(data_file.file) as path:
        try:
            return preview(path, data_file.part).columns
        except ReadError:
            return []


@contextmanager
def as_job_error() -> Iterator[None]:
    try:
        yield
    except ReadError as error:
        raise JobError(str(error)) from error
