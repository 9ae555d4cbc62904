from cells.forms.types import CellTypeForm
from cells.models import CellType
from cells.operations.types import correct_cell_type, define_cell_type
from cells.tables import CellTypeFilters, CellTypeTable
from lims.pages.views import CreatePage, DetailPage, EditPage, ListPage
from lims.projects.views import ForStaff


class CellTypeList(ListPage):
    queryset = CellType.objects.select_related("project")
    table_class = CellTypeTable
    filterset_class = CellTypeFilters
    add_route = "cell-type-add"
    when_empty = "Define a cell type from its data sheet, then register cells of that type."


class CellTypeDetail(DetailPage):
    model = CellType
    template_name = "cells/cell_type.html"


class CellTypeAdd(ForStaff, CreatePage):
    form_class = CellTypeForm
    title = "New cell type"
    operation = define_cell_type


class CellTypeEdit(EditPage):
    model = CellType
    form_class = CellTypeForm
    explanation = "Every inspection of this type is checked again against the corrected values."
    operation = correct_cell_type
