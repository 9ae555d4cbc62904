from collections.abc import Iterator
from contextlib import contextmanager

from cyclerdata.analysis import read_header
from cyclerdata.errors import ReadError
from lims.files.operations import on_disk
from lims.jobs.models import Job
from lims.jobs.operations import JobError, task
from lims.locks import advisory_lock
from lims.records.operations import acting
from protocols.runs.importing import files
from protocols.runs.models import DataFile, Run
from protocols.runs.operations.files import cell_named, results_lock


@contextmanager
def _as_job_error() -> Iterator[None]:
    try:
        yield
    except ReadError as error:
        raise JobError(str(error)) from error


@task("import-file")
def import_file(job: Job, data_file: int) -> None:
    waiting = DataFile.objects.standing().filter(pk=data_file, job=job)  # a later job replaces this one
    if (record := waiting.first()) and record.cell is None:
        _match_by_header(job, record)
    if record := waiting.first():
        with advisory_lock(results_lock(record.project_id, record.cell_id)), _as_job_error():
            if record := waiting.first():
                files.import_file(job, record)


def _match_by_header(job: Job, data_file: DataFile) -> None:
    with on_disk(data_file.file) as path:
        barcode = read_header(path).get("barcode", "").replace("\0", "")[:100]
    if barcode and job.created_by and not data_file.cell_label:
        cell = cell_named(job.created_by, data_file.project, barcode)
        if cell and cell.data_files.filter(file=data_file.file, voided_at=None).exists():
            cell = None
        with acting(job.created_by, f"The file's header has the barcode “{barcode}”."):
            DataFile.objects.filter(pk=data_file.pk, cell=None).update(cell=cell, cell_label=barcode)


@task("rebuild-run")
def rebuild_run(job: Job, run: int, absorbed: int | None = None) -> None:
    cell = Run.objects.get(pk=run).cell
    with advisory_lock(results_lock(cell.project_id, cell.pk)), _as_job_error():
        standing = Run.objects.filter(voided_at=None).in_bulk([run, absorbed])
        if run in standing:
            files.rebuild(job, standing[run], standing.get(absorbed))
