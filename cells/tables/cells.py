from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import F, OrderBy, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django_filters import BooleanFilter, CharFilter, ModelChoiceFilter, NumberFilter

from cells.clearance import clearances_of
from cells.flags import Flag, flags_by_cell
from cells.intake.columns import ELECTRODE
from cells.models import Cell, CellImport, Shipment
from cells.wording import counted
from lims.custom.filters import CustomFilters
from lims.pages.filters import RecordFilters, voided_filter
from lims.pages.tables import MomentColumn, NumberColumn, RecordTable, TemplateColumn
from lims.records.display import NOTHING

CELLS = Cell.objects.select_related("project", "cell_type", "lab", "location", "module").prefetch_related(
    "local_ids"
)
CELLS_WITH_LIFE = CELLS.select_related("life")  # which an app above keeps
IMPORTS = CellImport.objects.select_related("project", "cell_type", "lab", "created_by", "file").defer(
    "outcome"
)


class IdsField(forms.Field):
    """`id=1&id=2`, as check boxes send them, or `id=1,2`."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        parts = [part.strip() for text in value or [] for part in text.split(",") if part.strip()]
        if not all(part.isdecimal() and len(part) < 19 for part in parts):
            raise forms.ValidationError("Give the numbers of records, separated by commas.")
        return [int(part) for part in parts]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(data)


class IdsFilter(CharFilter):  # type: ignore[misc]
    field_class = IdsField


class CellFilters(CustomFilters):
    search_fields = ("serial", "manufacturer_id", "lot", "local_ids__value")
    api_only = ("serial", "lot", "location", "module", "shipment", "is_module", "label", "soh_below")
    id = IdsFilter("pk", "in", label="IDs")
    label = CharFilter(method="labelled", label="Any ID, or a scanned label")
    due = BooleanFilter("inspection_due_on", "isnull", exclude=True, label="Inspection due")
    flagged = BooleanFilter(method="with_flags", label="Flagged")
    soh_below = NumberFilter("life__soh_percent", "lt", label="SOH below (%)")
    is_module = BooleanFilter("cell_type__base_type", "isnull", exclude=True, label="Is a module")
    shipment = ModelChoiceFilter(
        "shipment_items__shipment", queryset=Shipment.objects.all(), label="Shipment"
    )
    voided = voided_filter()

    class Meta:
        model = Cell
        fields = ["project", "cell_type", "lab", "state", "location", "module", "serial", "lot"]

    def search(self, queryset: Any, name: str, value: str) -> QuerySet[Cell]:
        return queryset.searched(value)  # type: ignore[no-any-return]

    def with_flags(self, cells: QuerySet[Cell], name: str, value: bool) -> QuerySet[Cell]:
        flagged = list(flags_by_cell(cells.values("pk")))
        return cells.filter(pk__in=flagged) if value else cells.exclude(pk__in=flagged)

    def labelled(self, queryset: Any, name: str, value: str) -> QuerySet[Cell]:
        return queryset.labelled(value)  # type: ignore[no-any-return]


class DefectsTable(RecordTable):
    @cached_property
    def defects(self) -> dict[int, list[str]]:
        """Why each cell of the page counts as damaged, if it does."""
        clearances = clearances_of(row.record for row in self.paginated_rows)
        return {pk: clearance.defects for pk, clearance in clearances.items()}

    @cached_property
    def standing_flags(self) -> dict[int, list[Flag]]:
        return flags_by_cell([row.record.pk for row in self.paginated_rows])


class StateColumn(TemplateColumn):
    def __init__(self) -> None:
        super().__init__("cells/_state.html", "cell")

    def render(self, record: Cell, table: DefectsTable) -> str:
        return render_to_string(self.template, {"cell": record, "defects": table.defects[record.pk]})


class SelectableTable(DefectsTable):
    """Its check boxes belong to the form `selection`, which `cells/cells.html` draws."""

    chosen = tables.Column("", accessor="pk", orderable=False, exclude_from_export=True)
    serial = tables.Column(linkify=True, attrs={"td": {"class": "moment"}})
    cell_type = tables.Column(linkify=True, attrs={"td": {"class": "moment"}})
    location = tables.Column(linkify=True)
    state = StateColumn()

    def render_chosen(self, record: Cell) -> str:
        box = '<input type="checkbox" form="selection" name="id" value="{}" aria-label="Select {}">'
        return format_html(box, record.pk, record.serial)


class CellTable(SelectableTable):
    local_id = tables.Column("Lab's own ID", orderable=False, attrs={"td": {"class": "moment"}})
    lot = tables.Column(attrs={"td": {"class": "moment"}})
    inspection_due_on = TemplateColumn("cells/_due.html", "cell")
    flags = tables.Column("Flags", accessor="pk", orderable=False)
    soh_percent = NumberColumn("SOH (%)", accessor="life__soh_percent", decimals=1)
    cycles = NumberColumn("Cycles", accessor="life__cycles")
    nominal_capacity_ah = NumberColumn("Nominal capacity (Ah)", digits=4, orderable=False)

    optional_columns = (
        *ELECTRODE,
        "manufacturer_id",
        "manufactured_on",
        "received_on",
        "notes",
        "cycles",
        "nominal_capacity_ah",
    )

    def render_flags(self, record: Cell) -> str:
        if not (flags := self.standing_flags.get(record.pk)):
            return NOTHING
        words = " ".join(flag["message"] for flag in flags)
        badge = '<a class="badge warn" href="{}" title="{}">{}</a>'
        address = reverse("inspections", query={"cell": record.pk, "flagged": "true"})
        return format_html(badge, address, words, counted(len(flags), "flag"))

    def render_soh_percent(self, record: Any, column: NumberColumn, value: float) -> str:
        if doubt := record.life.soh_doubt:
            badge = '<a class="badge warn" href="{}" title="{}">In doubt</a> {}'
            return format_html(badge, record.get_absolute_url(), doubt, column.render(value))
        return column.render(value)

    def order_soh_percent(self, cells: QuerySet[Cell], is_descending: bool) -> tuple[QuerySet[Cell], bool]:
        return cells.order_by(OrderBy(F("life__soh_percent"), is_descending, nulls_last=True)), True

    class Meta(RecordTable.Meta):
        model = Cell
        fields = sequence = (
            "chosen",
            "serial",
            "project",
            "cell_type",
            "lot",
            "local_id",
            "lab",
            "location",
            "state",
            "inspection_due_on",
            "flags",
            "soh_percent",
            "cycles",
            "nominal_capacity_ah",
            *ELECTRODE,
            "manufacturer_id",
            "manufactured_on",
            "received_on",
            "notes",
        )


class CellExport(DefectsTable):
    """Under the headings that the import knows, so that the file imports again unchanged."""

    local_id = tables.Column("Lab's own ID")
    manufactured_on = MomentColumn()
    counts_as_damaged = tables.Column("Counts as damaged", accessor="pk", orderable=False)

    flags = tables.Column("Flags", accessor="pk", orderable=False)
    soh_percent = NumberColumn("SOH (%)", accessor="life__soh_percent")

    def render_flags(self, record: Cell) -> str:
        return " ".join(flag["message"] for flag in self.standing_flags.get(record.pk, ()))

    def render_counts_as_damaged(self, record: Cell) -> str:
        return " ".join(self.defects[record.pk])

    class Meta(RecordTable.Meta):
        model = Cell
        fields = sequence = (
            "serial",
            "project",
            "cell_type",
            "lot",
            "manufacturer_id",
            "local_id",
            "manufactured_on",
            "received_on",
            "lab",
            "location",
            "state",
            "damaged",
            "module",
            "inspection_due_on",
            "voided_at",
            "notes",
            "counts_as_damaged",
            *ELECTRODE,
            "flags",
            "soh_percent",
        )


class ModuleTable(SelectableTable):
    layout = tables.Column(
        "Layout", accessor="cell_type__layout", order_by=("cell_type__series", "cell_type__parallel")
    )
    voltage = NumberColumn("Nominal voltage (V)", accessor="cell_type__nominal_voltage_v")
    capacity = NumberColumn("Nominal capacity (Ah)", accessor="cell_type__nominal_capacity_ah")

    class Meta(RecordTable.Meta):
        model = Cell
        fields = sequence = (
            "chosen",
            "serial",
            "project",
            "cell_type",
            "layout",
            "voltage",
            "capacity",
            "lab",
            "location",
            "state",
        )


class ImportFilters(RecordFilters):
    search_fields = ("name",)

    class Meta:
        model = CellImport
        fields = ["project", "lab", "kind"]


class ImportTable(RecordTable):
    name = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = CellImport
        fields = ("name", "kind", "project", "cell_type", "lab", "created_by", "imported_at", "summary")
