from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from cells.models import Cell, CellType
from cyclerdata.metrics.fitting.circuits import Circuit, parse_circuit
from lims.accounts.models import User
from lims.projects.models import Project
from lims.records.models import Record, with_history

# The topics of their results.
SPECTRA, PULSES, CHECKS = TOPICS = ("spectrum fit", "pulse fit", "model check")
IS_FIT = models.Q(*(("topic__startswith", one) for one in TOPICS), _connector=models.Q.OR)


def of_batch(topic: str, batch: int) -> str:
    """A long run is fitted in batches, counted from 0. Each has a topic, so that it is stored by itself."""
    return f"{topic}, batch {batch + 1}" if batch else topic


@with_history()
class CircuitChoice(Record):
    """The circuit for all spectra of a cell, or of a type's cells, so that their values can be compared."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="+")
    cell = models.OneToOneField(Cell, models.PROTECT, null=True, blank=True, related_name="+")
    cell_type = models.OneToOneField(CellType, models.PROTECT, null=True, blank=True, related_name="+")
    circuit = models.CharField(
        max_length=60, blank=True, help_text="Empty: for a cell, that of its type; for a type, automatic."
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="circuit_of_cell_or_type", condition=models.Q(cell=None) ^ models.Q(cell_type=None)
            )
        ]

    def __str__(self) -> str:
        return f"Circuit of {self.cell or self.cell_type}"

    def get_absolute_url(self) -> str:
        return (
            reverse("cell-fits", args=[self.cell_id])
            if self.cell_id
            else reverse("cell-type", args=[self.cell_type_id])
        )

    def authorise_change(self, user: User) -> None:
        self.cell.authorise_change(user) if self.cell else self.project.require_manager(user)

    def clean(self) -> None:
        try:
            self.circuit = "-".join(parse_circuit(self.circuit)) if self.circuit.strip() else ""
        except ValueError as error:
            raise ValidationError({"circuit": str(error)}) from error


def choice_for(cell: Cell) -> CircuitChoice | None:
    """None: automatic."""
    choices = CircuitChoice.objects.filter(models.Q(cell=cell) | models.Q(cell_type=cell.cell_type_id))
    return choices.exclude(circuit="").order_by("cell").first()


def circuit_for(cell: Cell) -> Circuit:
    choice = choice_for(cell)
    return parse_circuit(choice.circuit) if choice else ()


class FitState(models.Model):
    """What a cell's fits were computed from."""

    cell = models.OneToOneField(Cell, models.PROTECT, primary_key=True, related_name="+")
    computed_from = models.JSONField(
        default=dict
    )  # by `Fitting.key`: [a digest of its inputs, its results' count, one of its records]

    def __str__(self) -> str:
        return f"Fits of {self.cell}"
