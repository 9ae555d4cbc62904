from typing import Any

from rest_framework import serializers

from cells.models import Cell
from cells.operations.moves import MAX_CELLS
from lims.api.serializers import VisibleRelation


class PerCellList(serializers.ListField):
    """Checks its length first, since each item may cost a query."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, list) and len(data) > MAX_CELLS:
            self.fail("max_length", max_length=MAX_CELLS)
        return super().to_internal_value(data)


def cells_field(**options: Any) -> PerCellList:
    return PerCellList(child=VisibleRelation(queryset=Cell.objects.all()), **options)
