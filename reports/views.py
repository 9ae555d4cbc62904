from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase

from cells.models import Cell
from lims.files.responses import download
from lims.pages.views import ActionPage, DetailPage, ListPage, RecordView
from reports.models import Report
from reports.operations import request_report
from reports.tables import ReportFilters, ReportTable

REPORTS = Report.objects.select_related("project", "cell", "job", "file", "created_by")


class ReportList(ListPage):
    queryset = REPORTS
    table_class = ReportTable
    filterset_class = ReportFilters
    when_empty = "A technician or a manager opens a cell and chooses Make report."


class ReportDetail(DetailPage):
    queryset = REPORTS
    template_name = "reports/report.html"


class ReportAdd(ActionPage):
    model = Cell
    title = "Make a report on {record}"
    submit = "Make report"

    def authorise(self) -> None:
        self.record.project.require_staff(self.user)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(request_report(self.user, self.record), "The report has been requested.")


class ReportPdf(RecordView):
    queryset = REPORTS

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if self.record.file is None:
            raise Http404
        return download(self.record.file, self.record.file_name, show_as="application/pdf")
