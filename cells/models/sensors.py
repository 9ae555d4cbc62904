from django.db import models
from django.urls import reverse
from django.utils import timezone

from cells.models.cells import Cell
from cells.models.rules import not_in_future
from lims.accounts.models import User
from lims.projects.models import Lab, Project
from lims.records.display import moment
from lims.records.fields import Quantity
from lims.records.models import VoidableRecord, with_history


@with_history()
class SensorCheck(VoidableRecord):
    """One reading of a built-in sensor. The earliest is its initial calibration."""

    cell = models.ForeignKey(Cell, models.PROTECT, related_name="sensor_checks")
    lab = models.ForeignKey(Lab, models.PROTECT, null=True, blank=True, editable=False, related_name="+")
    sensor = models.CharField(max_length=60, help_text="One of the cell type's sensors.")
    unit = models.CharField(max_length=20, editable=False)
    checked_at = models.DateTimeField("checked", default=timezone.now, validators=[not_in_future])
    reading = Quantity(unit="", signed=True, null=False, blank=False)
    reference = Quantity(unit="", signed=True, help_text="What a trusted instrument showed beside it.")
    notes = models.TextField(blank=True, max_length=10_000)

    drift = Quantity(unit="", signed=True, editable=False, help_text="Empty for the initial calibration.")
    flags = models.JSONField(default=list, blank=True, editable=False)

    project_path = "cell__project"

    class Meta:
        ordering = ["-checked_at", "-id"]

    def __str__(self) -> str:
        return f"{self.sensor} of {self.cell}, {moment(self.checked_at)}"

    def get_absolute_url(self) -> str:
        return reverse("sensor-check", args=[self.pk])

    @property
    def project(self) -> Project:
        return self.cell.project

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user, self.lab)
