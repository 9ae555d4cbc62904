from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from cells.forms.cells import LocationForm
from cells.models import Location
from cells.models.locations import staffed_labs
from cells.operations.locations import add_location
from cells.tables.places import (
    MOVES,
    LocationFilters,
    LocationTable,
    MoveFilters,
    MoveTable,
    with_cell_counts,
)
from lims.pages.views import CreatePage, DetailPage, EditPage, ListPage


class LocationList(ListPage):
    model = Location
    table_class = LocationTable
    filterset_class = LocationFilters
    add_route = "location-add"
    when_empty = "Add your lab's shelves, fridges and chambers, then move cells to them."

    def rows(self) -> QuerySet[Location]:
        return with_cell_counts(self.visible(), self.user)


class LocationDetail(DetailPage):
    model = Location
    template_name = "cells/location.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        cells = self.record.cells.visible_to(self.user).filter(voided_at=None)
        return super().get_context_data(
            count=cells.count(), cells=cells.select_related("cell_type")[:200], **context
        )


class LocationAdd(CreatePage):
    form_class = LocationForm
    title = "New location"
    submit_again = "Save and add another"
    operation = add_location

    def authorise(self) -> None:
        if not staffed_labs(self.user).exists():
            raise PermissionDenied("Only a technician of a lab, or a manager of its project, can do this.")


class LocationEdit(EditPage):
    model = Location
    form_class = LocationForm


class MoveList(ListPage):
    queryset = MOVES
    table_class = MoveTable
    filterset_class = MoveFilters
    when_empty = "Every change of a cell's state or place is listed here."
