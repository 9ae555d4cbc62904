from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst

from cells.models import Cell
from lims.numbers import duration, quantity
from lims.pages.export import export_name
from lims.pages.views import ActionPage, DetailPage, ListPage, VoidPage
from lims.pages.views.editing import ReasonForm
from lims.records.fields import Quantity
from protocols.life import tables
from protocols.life.exports import export_cycles, with_columns
from protocols.life.models import LifeCycle, Overruling, Role
from protocols.life.operations import overrule, undo_overruling
from protocols.runs.figures import series_figure
from protocols.runs.models import Cycle
from protocols.runs.updates import being_updated

_SOMETIMES_ABSENT = ("started_at", "temperature_c", "resistance_ohm", "cycler_resistance_ohm")


def _values(cycle: LifeCycle) -> Iterator[tuple[str, str]]:
    for field in LifeCycle._meta.fields:
        if isinstance(field, Quantity) and (value := getattr(cycle, field.name)) is not None:
            text = quantity(value, field.unit) if field.unit else quantity(100 * value, "%")
            yield str(capfirst(field.verbose_name)), duration(value) if field.unit == "s" else text


class CycleList(ListPage):
    model = Cell
    template_name = "life/cycles.html"
    table_class = tables.CycleTable
    filterset_class = tables.CellCycleFilters
    when_empty = "Upload a cycler file that has a discharge."

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not (kind := request.GET.get("export")):
            return super().get(request, *args, **kwargs)
        filters = self.filterset_class(request.GET, self.record.life_cycles.all(), request=request)
        cycles = filters.qs if filters.is_valid() else filters.queryset.filter(pk=0)
        cells = Cell.objects.filter(pk=self.record.pk)
        name = export_name(f"{self.record} cycles", being_updated(cells))
        return export_cycles(with_columns(cycles), cells, name, kind)

    def rows(self) -> QuerySet[Any]:
        cycles: QuerySet[Any] = self.record.life_cycles.select_related("run")
        return cycles

    def table_options(self) -> dict[str, Any]:
        found = self.record.life_cycles.aggregate(**{f"top_{name}": Max(name) for name in _SOMETIMES_ABSENT})
        resistance_ohm = found["top_resistance_ohm"] or found["top_cycler_resistance_ohm"] or 0
        return {
            "extra_columns": tables.columns_for(self.record.nominal_capacity_ah, resistance_ohm)
            + tables.specific_columns(self.record),
            "exclude": [name for name in _SOMETIMES_ABSENT if found[f"top_{name}"] is None],
        }


class CycleDetail(DetailPage):
    queryset = LifeCycle.objects.select_related("cell__project", "run", "overruling__created_by")
    template_name = "life/cycle.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        cycle = self.record
        near = cycle.cell.life_cycles.filter(life_cycle__in=(cycle.life_cycle - 1, cycle.life_cycle + 1))
        own = Cycle.objects.filter(run=cycle.run, number=cycle.run_cycle).first()
        figure = own and series_figure(cycle.run, (), own.start_s, own.start_s + own.duration_s)
        return super().get_context_data(
            cycle=cycle, neighbours=near, figure=figure, values=_values(cycle), **context
        )


class OverruleForm(ReasonForm):
    role = forms.ChoiceField(
        choices=Role.choices, help_text="Only regular cycles count for SOH and end of life."
    )

    field_order = ["role", "reason"]


class Overrule(ActionPage):
    model = LifeCycle
    form_class = OverruleForm
    title = "Overrule the role of {record}"
    explanation = "Your choice stays with these records, even if their file grows or moves to another cell."

    def get_initial(self) -> dict[str, Any]:
        return {"role": Role.IRREGULAR if self.record.role == Role.REGULAR else Role.REGULAR}

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        overrule(self.user, self.record, **values)
        messages.success(self.request, "Saved. The cell's results are being updated.")
        return redirect(self.record)


class UndoOverruling(VoidPage):
    model = Overruling
    title = "Undo the overruling “{record}”"
    explanation = "The cycle gets back the role that follows from its records."
    submit, done = "Undo", "Undone. The cell's results are being updated."
    operation = undo_overruling
