from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from cells.forms.cells import CellForm
from cells.models import Cell
from cells.operations.cells import correct_cell, register_cell
from cells.tables import CellFilters, CellTable
from cells.timeline import timeline_of
from lims.pages.views import CreatePage, DetailPage, EditPage, ListPage, RecordView, VoidPage
from lims.projects.views import ForStaff

CELLS = Cell.objects.select_related("project", "cell_type", "lab")


class CellList(ListPage):
    queryset = CELLS
    table_class = CellTable
    filterset_class = CellFilters
    add_route = "cell-add"
    when_empty = "Define a cell type, then register its cells."


class Search(RecordView):
    """An ID that names one cell opens it; anything else filters the list."""

    model = Cell

    def get(self, request: HttpRequest) -> HttpResponse:
        text = request.GET.get("q", "").replace("\0", "").strip()
        visible: Any = self.visible()
        named = list(visible.labelled(text)[:2])
        return redirect(named[0] if len(named) == 1 else reverse("cells", query={"q": text}))


class CellDetail(DetailPage):
    queryset = CELLS
    template_name = "cells/cell.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        inspection = self.record.inspections.filter(voided_at=None).first()
        return super().get_context_data(
            cell=self.record, events=timeline_of(self.record), inspection=inspection, **context
        )


class CellAdd(ForStaff, CreatePage):
    form_class = CellForm
    title = "New cell"
    submit_again = "Save and next cell"
    operation = register_cell

    def values(self, form: Any) -> dict[str, Any]:
        return super().values(form) | {"project": form.cleaned_data["cell_type"].project}

    def again_url(self, record: Cell) -> str:
        shared = ("cell_type", "lot", "manufactured_on", "lab")
        return reverse("cell-add", query={name: self.request.POST.get(name, "") for name in shared})


class CellEdit(EditPage):
    model = Cell
    form_class = CellForm
    operation = correct_cell


class CellVoid(VoidPage):
    model = Cell
