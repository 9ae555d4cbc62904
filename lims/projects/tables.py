import django_tables2 as tables

from lims.pages.filters import RecordFilters
from lims.pages.tables import RecordTable
from lims.projects.models import Lab, Project


class ProjectFilters(RecordFilters):
    search_fields = ("code", "name")
    api_only = ("code",)

    class Meta:
        model = Project
        fields = ["code"]


class ProjectTable(RecordTable):
    code = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = Project
        fields = ("code", "name", "simulated", "created_at")


class LabFilters(RecordFilters):
    search_fields = ("code", "name")
    api_only = ("code",)

    class Meta:
        model = Lab
        fields = ["code"]


class LabTable(RecordTable):
    code = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = Lab
        fields = ("code", "name", "time_zone")
