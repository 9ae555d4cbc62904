import django_tables2 as tables
from django.db.models import QuerySet
from django_filters import BooleanFilter, ModelChoiceFilter

from cells.models import Cell, CellType, Inspection
from lims.pages.filters import RecordFilters, voided_filter
from lims.pages.tables import FlagsColumn, MomentColumn, NumberColumn, RecordTable
from lims.projects.models import Project


class CellTypeFilters(RecordFilters):
    search_fields = ("code", "manufacturer", "model", "chemistry")
    api_only = ("code",)

    class Meta:
        model = CellType
        fields = ["project", "format", "code"]


class CellTypeTable(RecordTable):
    code = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = CellType
        fields = (
            "code",
            "project",
            "manufacturer",
            "chemistry",
            "format",
            "nominal_capacity_ah",
            "voltage_min_v",
            "voltage_max_v",
        )


class CellFilters(RecordFilters):
    search_fields = ("serial", "manufacturer_id", "lot")
    api_only = ("serial", "lot")
    voided = voided_filter()

    class Meta:
        model = Cell
        fields = ["project", "cell_type", "lab", "serial", "lot"]


class CellTable(RecordTable):
    serial = tables.Column(linkify=True)
    cell_type = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = Cell
        fields = ("serial", "project", "cell_type", "lot", "manufacturer_id", "lab", "created_at")


class InspectionFilters(RecordFilters):
    search_fields = ("cell__serial", "cell__manufacturer_id", "damage_description", "notes")
    api_only = ("cell",)
    project = ModelChoiceFilter("cell__project", queryset=Project.objects.all(), label="Project")
    flagged = BooleanFilter(method="with_flags", label="Flagged")
    voided = voided_filter()

    class Meta:
        model = Inspection
        fields = ["project", "lab", "cell"]

    def with_flags(self, queryset: QuerySet[Inspection], name: str, value: bool) -> QuerySet[Inspection]:
        return queryset.exclude(flags=[]) if value else queryset.filter(flags=[])


class InspectionTable(RecordTable):
    inspected_at = MomentColumn(linkify=True)
    cell = tables.Column(linkify=True)
    mean_thickness_mm = NumberColumn("Mean thickness (mm)", digits=4, orderable=False)
    flags = FlagsColumn()

    class Meta(RecordTable.Meta):
        model = Inspection
        fields = (
            "inspected_at",
            "cell",
            "lab",
            "weight_g",
            "mean_thickness_mm",
            "ocv_v",
            "impedance_re_mohm",
            "flags",
        )
