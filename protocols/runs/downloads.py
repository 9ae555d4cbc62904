"""A run's Parquet files, for its pages and its REST routes."""

import polars as pl
from django.core.files.storage import default_storage
from django.http import FileResponse

from lims.files.operations import local_path
from lims.files.responses import safe_name
from protocols.runs.models import Run


def stored_table(run: Run, table: str) -> pl.DataFrame:
    with local_path(run.stored(table)) as path:
        return pl.read_parquet(path)


def series_download(run: Run) -> FileResponse:
    return FileResponse(
        default_storage.open(run.stored("series")),
        as_attachment=True,
        filename=safe_name(f"{run.cell} {run}.parquet"),
        content_type="application/vnd.apache.parquet",
    )
