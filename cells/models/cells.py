from typing import ClassVar, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from cells.models.types import CellType
from lims.accounts.models import User
from lims.projects.models import Lab, Project
from lims.records.models import STANDING, RecordQuerySet, VoidableRecord, with_history


class CellQuerySet(RecordQuerySet["Cell"]):
    def labelled(self, label: str) -> Self:
        """The standing cells that have `label` as one of their IDs, in any letter case."""
        if not (label := label.strip()):
            return self.none()
        return self.filter(STANDING, models.Q(serial__iexact=label) | models.Q(manufacturer_id__iexact=label))


@with_history()
class Cell(VoidableRecord):
    project = models.ForeignKey(Project, models.PROTECT, related_name="cells")
    cell_type = models.ForeignKey(CellType, models.PROTECT, related_name="cells")
    serial = models.CharField(max_length=100, help_text="Its ID throughout the project.")
    manufacturer_id = models.CharField("manufacturer's ID", max_length=100, blank=True)
    lot = models.CharField(max_length=100, blank=True)
    manufactured_on = models.DateField("date of manufacture", null=True, blank=True)
    lab = models.ForeignKey(
        Lab, models.PROTECT, null=True, blank=True, related_name="cells", help_text="The lab that holds it."
    )
    notes = models.TextField(blank=True, max_length=10_000)

    objects: ClassVar[CellQuerySet] = CellQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        ordering = ["serial"]
        constraints = [
            models.UniqueConstraint(
                "project",
                Lower("serial"),
                condition=STANDING,
                name="cell_serial_unique",
                violation_error_message="The project has a cell with this serial already.",
            )
        ]

    def __str__(self) -> str:
        return self.serial

    def get_absolute_url(self) -> str:
        return reverse("cell", args=[self.pk])

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user, self.lab)

    def clean(self) -> None:
        if self.cell_type.project_id != self.project_id:
            raise ValidationError({"cell_type": f"{self.cell_type} is not a cell type of {self.project}."})
        self.project.check_partner(self.lab)
