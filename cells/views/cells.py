from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from cells.clearance import Clearance, Use, clearance_of
from cells.comparisons import against_lot
from cells.figures import change_figure, drift_figure
from cells.forms.cells import SHARED_BY_A_DELIVERY, CellForm, LocalIdForm, RangeForm
from cells.lifecycle import RULES, MoveKind, State
from cells.models import Cell, CellType
from cells.operations.cells import correct_cell, register_cell, register_range, set_local_id, void_cell
from cells.operations.modules import disassemble_module
from cells.operations.moves import open_moves
from cells.scanning import read_scan
from cells.selection import list_of
from cells.signals import label_sought
from cells.tables.cells import CELLS, CELLS_WITH_LIFE, CellExport, CellFilters, CellTable, ModuleTable
from cells.timeline import timeline_of
from cells.views.bulk import BulkEditPage
from cells.wording import counted
from lims.custom.tables import custom_columns
from lims.figures.screen import for_plotly
from lims.pages.navigation import chosen_project
from lims.pages.searching import search
from lims.pages.views import (
    ActionPage,
    CreatePage,
    DetailPage,
    EditPage,
    GuardsEdits,
    ListPage,
    RecordView,
    VoidPage,
)
from lims.pages.views.editing import ReasonForm
from lims.projects.models import staffed_projects
from lims.projects.views import ForStaff

EVERYDAY_MOVES = {
    MoveKind.ACCEPT,
    MoveKind.QUARANTINE,
    MoveKind.RELEASE,
    MoveKind.DECLARE_FIT,
    MoveKind.START_TEST,
    MoveKind.END_TEST,
    MoveKind.RELOCATE,
    MoveKind.FIND,
}


class CellList(ListPage):
    queryset = CELLS_WITH_LIFE
    template_name = "cells/cells.html"
    table_class = CellTable
    filterset_class = CellFilters
    add_route = "cell-add"
    when_empty = "Define a cell type, then register its cells or import your spreadsheet."

    def export_rows(self, table: Any) -> Any:
        return CellExport(table.data.data, extra_columns=custom_columns(self.request, Cell)).as_values()


class ModuleList(ListPage):
    queryset = CELLS
    template_name = "cells/modules.html"
    table_class = ModuleTable
    filterset_class = CellFilters
    title = "Modules"
    when_empty = "Assemble one from accepted cells."

    def rows(self) -> QuerySet[Cell]:
        return self.visible().exclude(cell_type__base_type=None)


class Search(RecordView):
    """An ID or a label that names one cell opens it; so does any other text that finds only one record."""

    model = Cell

    def get(self, request: HttpRequest) -> HttpResponse:
        text = request.GET.get("q", "").replace("\0", "").strip()
        label = request.get_full_path() if "project" in request.GET else text
        visible: Any = self.visible()
        named, scan = list(visible.labelled(label)[:2]), read_scan(label)
        if not named:
            project_id, sought = scan or (None, text)
            answers = label_sought.send(Cell, user=self.user, label=sought, project_id=project_id)
            named = [record for _, record in answers if record]
        if named or scan or not text:
            return redirect(
                named[0] if len(named) == 1 else reverse("cells", query={"q": scan[1] if scan else text})
            )
        found = search(request, text)
        if len(found) == 1 and len(found[0].records) == 1:
            return redirect(found[0].records[0])
        return render(request, "shared/search.html", {"title": f"Search for “{text[:200]}”", "found": found})


class CellDetail(DetailPage):
    queryset = CELLS
    template_name = "cells/cell.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        cell, clearance = self.record, clearance_of(self.record)
        moves = self.moves(clearance)
        return super().get_context_data(
            cell=cell,
            clearance=clearance,
            refusals=clearance.refusals(Use.STAGE) if cell.state == State.ACCEPTED else [],
            events=timeline_of(cell),
            inspection=cell.inspections.filter(voided_at=None).first(),
            has_changes=bool(change_figure(cell).panels),
            standings=against_lot(cell),
            everyday_moves=[kind for kind in moves if kind in EVERYDAY_MOVES],
            rare_moves=[kind for kind in moves if kind not in EVERYDAY_MOVES],
            last_change=cell.moves.filter(state_after=cell.state).exclude(state_before=cell.state).first(),
            shipped=cell.shipment_items.filter(outcome="pending").select_related("shipment").first(),
            local_ids=cell.local_ids.select_related("lab"),
            slots=cell.slots.select_related("cell"),
            sensor_checks=cell.sensor_checks.filter(voided_at=None)[:8],
            **context,
        )

    def moves(self, clearance: Clearance) -> list[MoveKind]:
        if not self.record.changeable_by(self.user):
            return []
        try:
            self.record.project.require_manager(self.user)
        except PermissionDenied:
            return [kind for kind in open_moves(self.record, clearance) if not RULES[kind].for_managers]
        return open_moves(self.record, clearance)


class ChangeFigure(RecordView):
    model = Cell

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        return JsonResponse(for_plotly(change_figure(self.record)))


class DriftFigure(RecordView):
    model = Cell

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        return JsonResponse(for_plotly(drift_figure(self.record)))


class CellAdd(ForStaff, CreatePage):
    form_class: Any = CellForm
    title = "New cell"
    submit_again = "Save and next cell"
    operation = register_cell

    def get_initial(self) -> dict[str, Any]:
        """With the only cell type of the project that the user has chosen."""
        staffed = CellType.objects.filter(project__in=staffed_projects(self.user), base_type=None)
        types = staffed.filter(project=chosen_project(self.request))[:2]
        return ({"cell_type": types[0].pk} if len(types) == 1 else {}) | super().get_initial()

    def values(self, form: Any) -> dict[str, Any]:
        return super().values(form) | {"project": form.cleaned_data["cell_type"].project}

    def again_url(self, record: Cell) -> str:
        return reverse(
            "cell-add", query={name: self.request.POST.get(name, "") for name in SHARED_BY_A_DELIVERY}
        )


class RangeAdd(CellAdd):
    form_class = RangeForm
    title = "Register a range of cells"
    submit, submit_again = "Register", ""

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        cells = register_range(self.user, **values)
        messages.success(
            self.request, f"{counted(len(cells), 'cell')} registered: {cells[0]} to {cells[-1]}."
        )
        return redirect(list_of(cells))


class CellEdit(EditPage):
    model = Cell
    form_class = CellForm
    operation = correct_cell


class CellLocalId(GuardsEdits, ActionPage):
    model = Cell
    form_class = LocalIdForm
    title = "{record.lab}'s own ID for {record}"
    operation = set_local_id

    def get_initial(self) -> dict[str, Any]:
        return {"local_id": self.record.local_id}


class CellVoid(VoidPage):
    model = Cell
    operation = void_cell


class ModuleDisassemble(ActionPage):
    model = Cell
    form_class = ReasonForm
    title = "Take {record} apart"
    explanation = "Its cells come out to be inspected. The module's record and its results stay."
    submit = "Take apart"
    done = "Taken apart."
    operation = disassemble_module


class CellBulkEdit(BulkEditPage):
    model = Cell
    list_route = "cells"
    operation = correct_cell
