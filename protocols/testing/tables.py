from typing import Any

import django_tables2 as tables
from django.db.models import Q, QuerySet
from django_filters import BooleanFilter, ChoiceFilter, IsoDateTimeFilter, ModelChoiceFilter

from cells.models import Cell
from cells.models.searching import among, containing
from lims.custom.filters import CustomFilters
from lims.custom.values import own_words
from lims.pages.filters import RecordFilters, voided_filter
from lims.pages.selection import TickColumn
from lims.pages.tables import RecordTable, TemplateColumn
from lims.projects.models import Lab, Project
from protocols.equipment.models import Channel
from protocols.equipment.validity import valid_until
from protocols.library.models import Protocol
from protocols.testing.models import CellTest, Pause
from protocols.testing.occupancy import free_channels
from protocols.testing.setups import setup_of

ONE_LINE = {"td": {"class": "moment"}}


class CellTestFilters(CustomFilters):
    search_fields = ("cell__serial", "version__protocol__name", "channel__instrument__name", "notes")
    api_only = ("cell", "version", "protocol", "channel", "chamber", "started_after", "started_before")
    project = ModelChoiceFilter("cell__project", queryset=Project.objects.all(), label="Project")
    protocol = ModelChoiceFilter("version__protocol", queryset=Protocol.objects.all())
    status = ChoiceFilter(
        label="Status",
        choices=[("running", "Running"), *CellTest.Outcome.choices],
        method=lambda tests, name, value: tests.filter(outcome="" if value == "running" else value),
    )
    paused = BooleanFilter(label="Paused", method="filter_paused")
    overridden = BooleanFilter(
        label="Limits overridden",
        method=lambda tests, name, value: tests.filter(~Q(breaches=[]) if value else Q(breaches=[])),
    )
    started_after = IsoDateTimeFilter("started_at", "gte")
    started_before = IsoDateTimeFilter("started_at", "lt")
    voided = voided_filter()

    class Meta:
        model = CellTest
        fields = ["project", "lab", "cell", "version", "channel", "chamber"]

    def search(self, queryset: QuerySet[CellTest], name: str, value: str) -> QuerySet[CellTest]:
        tests = CellTest.objects.alias(words=own_words()).values_list("pk", flat=True)
        has_words = ~Q(notes="", custom={}, tags=[])
        return among(
            queryset,
            tests.filter(cell__in=containing(Cell.objects.all(), "serial", value)),
            tests.filter(version__protocol__name__icontains=value),
            tests.filter(channel__instrument__name__icontains=value),
            tests.filter(has_words, Q(notes__icontains=value) | Q(words__icontains=value)),
        )

    def filter_paused(self, tests: QuerySet[CellTest], name: str, value: bool) -> QuerySet[CellTest]:
        paused = Q(pk__in=Pause.objects.filter(until=None, voided_at=None).values("test"))
        return tests.filter(paused if value else ~paused)


class CellTestTable(RecordTable):
    chosen = TickColumn()
    id = tables.Column("Test", linkify=True, attrs=ONE_LINE)
    status = TemplateColumn("testing/_status.html", "test", order_by="outcome")
    cell = tables.Column(linkify=True, attrs=ONE_LINE)
    version = tables.Column(linkify=lambda record: setup_of(record).url)
    conditions = tables.Column(orderable=False)
    channel = tables.Column(linkify=True)
    chamber = tables.Column(linkify=True)

    class Meta(RecordTable.Meta):
        model = CellTest
        fields = sequence = (
            *("chosen", "id", "status", "cell", "version", "conditions"),
            *("lab", "channel", "chamber", "started_at", "ended_at"),
        )

    def render_id(self, record: CellTest) -> str:
        return str(record)

    def render_conditions(self, record: CellTest) -> str:
        return record.conditions_in_words or "–"


class ChannelFilters(RecordFilters):
    search_fields = ("name", "instrument__name")
    lab = ModelChoiceFilter("instrument__lab", queryset=Lab.objects.all(), label="Lab")
    free = BooleanFilter(label="Free", method="filter_free")

    class Meta:
        model = Channel
        fields = ["lab", "instrument", "in_service"]

    def filter_free(self, channels: QuerySet[Channel], name: str, value: bool) -> QuerySet[Channel]:
        free = Q(pk__in=free_channels())
        return channels.filter(free if value else ~free)


class ChannelTable(RecordTable):
    instrument = tables.Column(linkify=True)
    name = tables.Column("Channel", linkify=True)
    lab = tables.Column(accessor="instrument__lab")
    ranges = tables.Column(orderable=False)
    expiry = TemplateColumn(
        "equipment/_validity.html", "channel", verbose_name="Calibrated until", orderable=False
    )
    busy = TemplateColumn("testing/_occupant.html", "channel", verbose_name="In use by")

    class Meta(RecordTable.Meta):
        model = Channel
        fields = ("instrument", "name", "lab", "ranges", "expiry", "busy")

    def value_expiry(self, record: Channel) -> Any:
        return valid_until(record.instrument, record)

    def value_busy(self, record: Any) -> str:
        return str(record.running[0].cell) if record.running else "Another project" * record.busy
