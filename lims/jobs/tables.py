import django_tables2 as tables

from lims.jobs.models import Job
from lims.pages.filters import RecordFilters
from lims.pages.tables import RecordTable, TemplateColumn


class JobFilters(RecordFilters):
    search_fields = ("title", "error")

    class Meta:
        model = Job
        fields = ["project", "status"]


class JobTable(RecordTable):
    title = tables.Column("Job")
    status = TemplateColumn("jobs/_status.html", "job")
    error = tables.Column(attrs={"td": {"class": "sentence"}})

    class Meta(RecordTable.Meta):
        model = Job
        fields = ("title", "project", "status", "error", "created_by", "created_at")
