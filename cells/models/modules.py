from django.db import models

from cells.models.cells import Cell
from lims.records.models import Record, with_history


@with_history()
class Slot(Record):
    """Where in a module a cell sits, or sat."""

    module = models.ForeignKey(Cell, models.PROTECT, related_name="slots")
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="+")
    series = models.PositiveSmallIntegerField(help_text="From 1, at the negative terminal.")
    parallel = models.PositiveSmallIntegerField()

    project_path = "module__project"

    class Meta:
        ordering = ["series", "parallel"]
        constraints = [
            models.UniqueConstraint(fields=["module", "series", "parallel"], name="slot_holds_one_cell"),
            models.UniqueConstraint(fields=["module", "cell"], name="slot_cell_once"),
        ]

    def __str__(self) -> str:
        return f"S{self.series}P{self.parallel}"
