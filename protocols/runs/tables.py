import re
from copy import copy
from typing import Any

import django_tables2 as tables
from django.db.models import Max, QuerySet
from django.db.models.functions import Abs
from django_filters import BooleanFilter, CharFilter, ChoiceFilter, ModelChoiceFilter

from cells.models import Cell
from cells.models.searching import among, containing
from lims.jobs.models import Status
from lims.numbers import prefixed
from lims.pages.filters import RecordFilters, voided_filter
from lims.pages.tables import FlagsColumn, NumberColumn, RecordTable, TemplateColumn, YesNoColumn
from lims.projects.models import Project
from protocols.runs.models import Cycle, DataFile, InstrumentMapping, Pulse, Run
from protocols.runs.models.files import FILE_WORDS


class RunFilters(RecordFilters):
    search_fields = ("name", "cell__serial", "cell__manufacturer_id", "format_label")
    api_only = ("cell", "test", "version")
    project = ModelChoiceFilter("cell__project", queryset=Project.objects.all(), label="Project")
    voided = voided_filter()

    class Meta:
        model = Run
        fields = ["project", "lab", "kind", "cell", "test", "version"]


class RunTable(RecordTable):
    name = tables.Column(linkify=True)
    cell = tables.Column(linkify=True)
    format_label = tables.Column("Format")
    duration_s = NumberColumn("Duration (h)", digits=3, factor=1 / 3600)
    charge_ah = NumberColumn("Charge (Ah)", digits=4)
    discharge_ah = NumberColumn("Discharge (Ah)", digits=4)
    flags = FlagsColumn()

    class Meta(RecordTable.Meta):
        model = Run
        fields = (
            "name",
            "cell",
            "format_label",
            "started_at",
            "duration_s",
            "cycle_count",
            "pulse_count",
            "charge_ah",
            "discharge_ah",
            "flags",
        )


class DataFileFilters(RecordFilters):
    search_fields = ("name", "cell__serial", "cell_label", "part", "file__sha256")
    api_only = ("cell", "run", "sha256", "in_inbox")
    status = ChoiceFilter("job__status", choices=Status.choices, label="Status")
    sha256 = CharFilter("file__sha256")
    in_inbox = BooleanFilter("cell", "isnull")
    latest = BooleanFilter("superseded_by", "isnull", label="Latest state")
    voided = voided_filter()

    class Meta:
        model = DataFile
        fields = ["project", "lab", "cell", "run"]

    def search(self, queryset: QuerySet[DataFile], name: str, value: str) -> QuerySet[DataFile]:
        files = DataFile.objects.alias(words=FILE_WORDS).values_list("pk", flat=True)
        could_be_hash = re.fullmatch("[0-9a-fA-F]+", value)
        return among(
            queryset,
            containing(files, "words", value),
            files.filter(cell__in=containing(Cell.objects.all(), "serial", value)),
            files.filter(file__sha256__contains=value.lower()) if could_be_hash else files.none(),
        )


class DataFileTable(RecordTable):
    name = tables.Column(linkify=True)
    cell = tables.Column(linkify=True)
    status = TemplateColumn("runs/_file_status.html", "file", accessor="job__status", verbose_name="Status")
    size = NumberColumn("Size (MB)", accessor="file__size", digits=2, factor=1e-6)

    class Meta(RecordTable.Meta):
        model = DataFile
        fields: tuple[str, ...] = ("name", "cell", "project", "status", "size", "created_at", "created_by")

    def render_name(self, record: DataFile) -> str:
        return str(record)


class InboxTable(DataFileTable):
    cell = None
    assign = TemplateColumn(
        "runs/_assign.html", "file", verbose_name="Action", orderable=False, exclude_from_export=True
    )

    class Meta(DataFileTable.Meta):
        fields = ("name", "cell_label", "project", "status", "size", "created_at", "created_by", "assign")


class MappingFilters(RecordFilters):
    search_fields = ("instrument",)
    voided = voided_filter()

    class Meta:
        model = InstrumentMapping
        fields = ["project", "lab"]


class MappingTable(RecordTable):
    instrument = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = InstrumentMapping
        fields = ("instrument", "project", "lab", "created_at", "created_by")


class StretchFilters(RecordFilters):
    api_only = ("run", "cell", "project")
    cell = ModelChoiceFilter("run__cell", queryset=Cell.objects.all())
    project = ModelChoiceFilter("run__cell__project", queryset=Project.objects.all())


class CycleFilters(StretchFilters):
    class Meta:
        model = Cycle
        fields = ["run", "complete"]


class HoursColumn(NumberColumn):
    def render(self, value: float) -> str:
        """A cycler writes its first record a moment after the test has begun."""
        return super().render(value if abs(value) >= 1 else 0)


class CycleTable(RecordTable):
    scaled = {"charge_ah": "Ah", "discharge_ah": "Ah", "charge_wh": "Wh", "discharge_wh": "Wh"}

    number = NumberColumn("Cycle")
    start_s = HoursColumn("Start (h)", digits=4, factor=1 / 3600)
    charge_ah = NumberColumn("Charge", digits=4)
    discharge_ah = NumberColumn("Discharge", digits=4)
    charge_wh = NumberColumn("Charge", digits=4)
    discharge_wh = NumberColumn("Discharge", digits=4)
    coulombic_efficiency = NumberColumn("Coulombic eff. (%)", digits=4, factor=100)
    energy_efficiency = NumberColumn("Energy eff. (%)", digits=4, factor=100)
    temperature_max_c = NumberColumn("Max. temp. (°C)", digits=3)
    complete = YesNoColumn()

    class Meta(RecordTable.Meta):
        model = Cycle
        fields = (
            "number",
            "vendor_cycle",
            "start_s",
            "charge_ah",
            "discharge_ah",
            "charge_wh",
            "discharge_wh",
            "coulombic_efficiency",
            "energy_efficiency",
            "temperature_max_c",
            "complete",
        )


class PulseFilters(StretchFilters):
    class Meta:
        model = Pulse
        fields = ["run", "voltage_limited"]


class PulseTable(RecordTable):
    scaled = {"current_a": "A", "resistance_ohm": "Ω", "power_w": "W"}

    number = NumberColumn("Pulse")
    start_s = NumberColumn("Start (s)", decimals=1)
    duration_s = NumberColumn("Length (s)", digits=3)
    current_a = NumberColumn("Current", digits=4)
    u0_v = NumberColumn("U before (V)", digits=4)
    u_end_v = NumberColumn("U at end (V)", digits=4)
    resistance_ohm = NumberColumn("Resistance", digits=4)
    power_w = NumberColumn("Power", digits=4)
    temperature_c = NumberColumn("Temp. (°C)", digits=3)
    voltage_limited = YesNoColumn("Hit a voltage limit")

    class Meta(RecordTable.Meta):
        model = Pulse
        fields = (
            "number",
            "start_s",
            "duration_s",
            "current_a",
            "u0_v",
            "u_end_v",
            "resistance_ohm",
            "power_w",
            "temperature_c",
            "voltage_limited",
        )


class SpectrumTable(RecordTable):
    sweep = NumberColumn("Sweep")
    start_s = HoursColumn("Start (h)", digits=4, factor=1 / 3600)
    cycle = NumberColumn("Cycle")
    step = NumberColumn("Step")
    voltage_v = NumberColumn("Voltage (V)", digits=4)
    net_discharge_ah = NumberColumn("Net discharge", digits=4)
    temperature_c = NumberColumn("Temp. (°C)", digits=3)
    points = NumberColumn("Points")
    frequency_max_hz = NumberColumn("Highest (Hz)", digits=3)
    frequency_min_hz = NumberColumn("Lowest (Hz)", digits=3)


def spectrum_table(spectra: list[dict[str, Any]]) -> SpectrumTable:
    """With a unit of charge that suits the cell, and no empty column."""
    charge = copy(SpectrumTable.base_columns["net_discharge_ah"])
    charge.factor, unit = prefixed(max(abs(row["net_discharge_ah"] or 0) for row in spectra), "Ah")
    charge.verbose_name = f"{charge.verbose_name} ({unit})"
    empty = [name for name in SpectrumTable.base_columns if all(row[name] is None for row in spectra)]
    return SpectrumTable(
        spectra, orderable=False, extra_columns=[("net_discharge_ah", charge)], exclude=empty
    )


def sized_for(run: Run, table_class: type[CycleTable | PulseTable]) -> dict[str, Any]:
    """Options that give a run's table units to suit its cell (mAh for a coin cell), and no empty column."""
    rows: QuerySet[Any] = table_class.Meta.model.objects.filter(run=run)
    optional = [name for name in table_class.base_columns if name.startswith(("temperature", "vendor"))]
    largest = rows.aggregate(
        **{f"largest_{name}": Max(Abs(name)) for name in (*table_class.scaled, *optional)}
    )
    columns = []
    for name, base_unit in table_class.scaled.items():
        size = max(
            largest[f"largest_{other}"] or 0
            for other, unit in table_class.scaled.items()
            if unit == base_unit
        )
        column = copy(table_class.base_columns[name])
        column.factor, unit = prefixed(size, base_unit)
        column.verbose_name = f"{column.verbose_name} ({unit})"
        columns.append((name, column))
    return {
        "extra_columns": columns,
        "exclude": [name for name in optional if largest[f"largest_{name}"] is None],
    }
