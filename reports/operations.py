from cells.models import Cell
from lims.accounts.models import User
from lims.jobs.operations import enqueue
from lims.records.operations import acting, create
from reports.models import Report


def request_report(user: User, cell: Cell, kind: str = Report.Kind.CELL) -> Report:
    with acting(user):
        report = create(user, Report(project=cell.project, cell=cell, kind=kind))
        report.job = enqueue(user, report.project, "make-report", f"{report} on {cell}", report=report.pk)
        report.save(update_fields=["job"])
    return report
