import io
import json
import time
from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from lims.celery import app
from lims.files.operations import store
from lims.jobs.models import Job, Status
from lims.jobs.operations import JobError, postpone, run, task
from lims.pdf import PdfUnavailableError
from lims.records.operations import acting
from pipeline.verdicts import judge_cells
from protocols.fits.jobs import FIT_CELL
from reports.agenda.digest import send_digests
from reports.content.gathering import gather
from reports.content.scope import Scope
from reports.models import Report
from reports.operations.comparing import compare_issued_reports
from reports.operations.drafting import MAKE_REPORT
from reports.operations.scheduling import draft_due_reports
from reports.typesetting import typeset
from specifications.durability import follow_durability

PATIENCE_S = 600
HOLDS_THREAD_S = 3


@task(MAKE_REPORT)
def make_report(job: Job, report: int) -> None:
    own = Report.objects.filter(pk=report, job=job, file=None)  # a later job replaces this one
    if record := own.filter(content=None).first():
        _await_results(job, record)
        _update_verdicts(job, record)
        content = json.dumps(gather(record), allow_nan=False).encode()
        with acting(job.created_by):
            own.update(content=store(io.BytesIO(content)), gathered_at=timezone.now())
    job.report_progress(0.4)
    if record := own.first():
        try:
            pdf, unprintable = typeset(record, record.stored_content())
        except PdfUnavailableError as error:
            raise JobError(str(error)) from error
        with acting(job.created_by):
            issued_at = timezone.now() if record.is_approved else None
            own.update(file=store(io.BytesIO(pdf)), unprintable=unprintable, issued_at=issued_at)


def _await_results(job: Job, report: Report) -> None:
    """Whoever uploads and at once asks for a report means that file too. Past the wait, the PDF says so."""
    scope, patience = Scope(report), timedelta(seconds=PATIENCE_S)
    deadline = time.monotonic() + HOLDS_THREAD_S
    while timezone.now() - job.created_at < patience:
        # An import asks for its fits only as it ends, so they wait behind this job, which does them itself.
        for fits in scope.pending_jobs().filter(task=FIT_CELL, status=Status.QUEUED, attempts=0):
            run(fits.pk)
        if not scope.pending_jobs().filter(Q(pk__lt=job.pk) | Q(task=FIT_CELL)).exists():
            return
        if time.monotonic() > deadline:
            postpone()
        time.sleep(0.1)


def _update_verdicts(job: Job, report: Report) -> None:
    """It does that itself, rather than wait in line. The PDF names any cell that is still behind."""
    if report.kind == Report.Kind.DURABILITY and report.cell_type:
        follow_durability(report.cell_type)
        judge_cells(job, report.cell_type.pk, Scope(report).cells)
    elif version := report.specification_version:
        judge_cells(job, version.specification.cell_type_id, Scope(report).cells)


@app.task(name=settings.PERIODIC_TASK)
def do_periodic_work() -> None:
    """Celery beat asks for it. It belongs to no project, so it is no job."""
    draft_due_reports()
    send_digests()
    compare_issued_reports()
