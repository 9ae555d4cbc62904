from typing import Any

from django.core.exceptions import ValidationError

from cells.models import Cell
from cells.operations.moves import MAX_CELLS
from cells.tables.cells import CELLS, CellFilters


def selected_cells(request: Any) -> list[Cell]:
    """The cells that the cell list shows for this request's query, in the order of their serials."""
    filters = CellFilters(request.GET, CELLS.visible_to(request.user), request=request)
    if not filters.is_valid():
        raise ValidationError(filters.errors.as_data())
    cells = list(filters.qs[: MAX_CELLS + 1])
    if len(cells) > MAX_CELLS:
        raise ValidationError(f"More than {MAX_CELLS} cells are selected; filter the list first.")
    return cells
