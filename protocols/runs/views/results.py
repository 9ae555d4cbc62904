from typing import Any

from django.db.models import QuerySet

from cells.models import Cell
from lims.pages.views import ListPage
from protocols.runs.updates import updating_behind


class ResultsList(ListPage):
    """Of rows that the worker computes. It names the cells whose rows may still change."""

    cell_path = "cell"

    def being_updated(self, rows: QuerySet[Any]) -> list[Cell]:
        return updating_behind(rows, self.cell_path)
