from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase

from lims.files.responses import download
from lims.pages.views import DetailPage, FormPage, ListPage, RecordView
from lims.projects.models import Project
from reports.content.changes import changes_of
from reports.content.paragraphs import lapsed_words
from reports.content.scope import FORMAT
from reports.exports import packages
from reports.forms import RecognitionForm
from reports.operations.signing import approvers_of
from reports.recognition import recognise
from reports.tables import REPORTS, ReportFilters, ReportTable


class ReportList(ListPage):
    queryset = REPORTS
    table_class = ReportTable
    filterset_class = ReportFilters
    template_name = "reports/reports.html"
    add_route = "report-new"
    when_empty = "A technician or a manager chooses New report, or Make report on a cell's page."


class ReportDetail(DetailPage):
    queryset = REPORTS
    template_name = "reports/report.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        approvers = [] if self.record.is_approved else approvers_of(self.record)
        return super().get_context_data(lapsed=lapsed_words(self.record), approvers=approvers, **context)


class ReportChanges(DetailPage):
    """A part of the report's page, which comes later because the data is gathered again for it."""

    queryset = REPORTS
    template_name = "reports/_changes.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        changes = changes_of(self.record) if self.record.content else []
        is_older = bool(self.record.content) and self.record.stored_content()["format"] < FORMAT
        return super().get_context_data(changes=changes, is_older=is_older, **context)


class ReportFile(RecordView):
    queryset = REPORTS

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if self.record.file is None:
            raise Http404
        return self.answer()

    def answer(self) -> HttpResponseBase:
        return download(self.record.file, f"{self.record.file_name}.pdf", show_as="application/pdf")


class ReportTables(ReportFile):
    def answer(self) -> HttpResponseBase:
        return packages.tables_response(self.record)


class ReportPackage(ReportFile):
    def answer(self) -> HttpResponseBase:
        return packages.report_package(self.record)


class ProjectPackage(RecordView):
    model = Project

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return packages.project_package(self.record)


class Recognition(FormPage):
    form_class = RecognitionForm
    template_name = "reports/recognition.html"
    title = "Check a PDF"
    explanation = "Cellbook says whether it issued this file, and whether the report is still current."
    submit = "Check"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.render_to_response(self.get_context_data(verdict=recognise(self.user, **values)))
