import django_tables2 as tables

from lims.pages.filters import RecordFilters
from lims.pages.tables import RecordTable, TemplateColumn
from reports.models import Report


class ReportFilters(RecordFilters):
    search_fields = ("cell__serial", "file__sha256")
    api_only = ("cell", "kind")

    class Meta:
        model = Report
        fields = ["project", "kind", "cell"]


class ReportTable(RecordTable):
    number = tables.Column(linkify=True, order_by="id")
    cell = tables.Column(linkify=True)
    status = TemplateColumn("reports/_download.html", "report", accessor="job__status", verbose_name="Status")

    class Meta(RecordTable.Meta):
        model = Report
        fields = ("number", "kind", "cell", "project", "created_at", "created_by", "status")
