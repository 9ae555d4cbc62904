from typing import Any, ClassVar

from django.db import models
from django.urls import reverse

from cells.models import Cell, CellType
from cyclerdata.metrics.life import roles
from cyclerdata.metrics.life.health import BEGINS_LATE, MAY_BE_FORMATION, MISSING_AFTER
from lims.accounts.models import User
from lims.projects.models import Project
from lims.records.fields import Quantity
from lims.records.models import RecordQuerySet, VoidableRecord, with_history
from protocols.rpt.models import Rpt
from protocols.runs.models import DataFile, Run


def with_capacity(cycles: models.QuerySet[Any]) -> models.QuerySet[Any]:
    """Life cycles with `capacity_ah`. An anode's is what it gives back, once that charge has ended."""
    is_anode = models.Q(cell__cell_type__half_cell=CellType.HalfCell.ANODE)
    capacity = models.Case(
        models.When(is_anode, then=models.Case(models.When(coulombic_efficiency__gt=0, then="charge_ah"))),
        default="discharge_ah",
        output_field=models.FloatField(),
    )
    annotated: models.QuerySet[Any] = cycles.annotate(capacity_ah=capacity)
    return annotated.filter(capacity_ah__isnull=False)


class Role(models.TextChoices):
    REGULAR = roles.REGULAR, "Regular"
    CHECK_UP = roles.CHECK_UP, "Check-up"
    IRREGULAR = roles.IRREGULAR, "Irregular"


@with_history()
class Overruling(VoidableRecord):
    """A person's word on the role of the cycle that holds one record of a file. It goes where that goes."""

    data_file = models.ForeignKey(DataFile, models.PROTECT, related_name="+", verbose_name="file")
    row = models.PositiveBigIntegerField(
        "record", help_text="The first of the discharge, counted in the file."
    )
    role = models.CharField(max_length=10, choices=Role)
    reason = models.TextField()

    project_path = "data_file__project"

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Record {self.row} of {self.data_file}: {self.get_role_display().lower()}"

    def get_absolute_url(self) -> str:
        cycle = self.cycles.first()
        return (cycle or self.current_file).get_absolute_url()

    @property
    def project(self) -> Project:
        return self.data_file.project

    @property
    def current_file(self) -> DataFile:
        return DataFile.objects.latest_of([self.data_file_id]).get(self.data_file_id, self.data_file)

    def authorise_change(self, user: User) -> None:
        self.current_file.authorise_change(user)


class OfCell(models.Model):
    objects: ClassVar[RecordQuerySet[models.Model]] = RecordQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        abstract = True

    @classmethod
    def visibility(cls, user: User) -> models.Q:
        return models.Q(cell__project__in=user.memberships.values("project"))


class LifeCycle(OfCell):
    """A run's cycle that has a discharge, in its place in the cell's life. The originals can rebuild it."""

    cell = models.ForeignKey(Cell, models.PROTECT, related_name="life_cycles", db_index=False)
    life_cycle = models.PositiveIntegerField(
        "cycle", help_text="Counted from 1, through all of the cell's runs."
    )
    run = models.ForeignKey(Run, models.PROTECT, related_name="life_cycles", db_index=False)
    run_cycle = models.PositiveIntegerField("cycle in the run")
    first_row = models.PositiveBigIntegerField("first record")
    last_row = models.PositiveBigIntegerField("last record")
    discharge_row = models.PositiveBigIntegerField("first record of the discharge")

    role = models.CharField(max_length=10, choices=Role)
    irregular_reason = models.TextField("why it is irregular", blank=True)
    comparable = models.BooleanField(help_text="Regular, and under the cell's most usual conditions.")
    rpt = models.ForeignKey(Rpt, models.PROTECT, null=True, related_name="life_cycles", verbose_name="RPT")
    overruling = models.ForeignKey(Overruling, models.PROTECT, null=True, related_name="cycles")

    started_at = models.DateTimeField("started", null=True, help_text="Null if its file states no date.")
    test_time_s = Quantity("time on test", unit="s", help_text="Of all recorded cycles, up to its end.")
    throughput_ah = Quantity("throughput", unit="Ah", help_text="All that was discharged, up to its end.")
    charge_ah = Quantity("charge", unit="Ah")
    discharge_ah = Quantity("discharge", unit="Ah")
    charge_wh = Quantity("charge energy", unit="Wh")
    discharge_wh = Quantity("discharge energy", unit="Wh")
    coulombic_efficiency = Quantity(unit="", help_text="A fraction.")
    energy_efficiency = Quantity(unit="", help_text="A fraction.")
    mean_voltage_v = Quantity("mean voltage", unit="V", help_text="Discharge energy / discharge.")
    temperature_c = Quantity("temperature", unit="°C", help_text="The mean while current flows.")
    resistance_ohm = Quantity("resistance", unit="Ω", help_text="ΔU / ΔI, 10 s from rest into the discharge.")
    cycler_resistance_ohm = Quantity(
        "cycler's resistance", unit="Ω", help_text="The mean of its own readings over the discharge."
    )
    charge_a = Quantity("charge current", unit="A")
    charge_end_v = Quantity("end of the charge", unit="V")
    discharge_a = Quantity("discharge current", unit="A")
    discharge_end_v = Quantity("end of the discharge", unit="V")

    class Meta:
        verbose_name = "cycle"
        ordering = ["cell_id", "life_cycle"]
        indexes = [models.Index(fields=["cell", "life_cycle"], name="cycles_of_a_life")]
        constraints = [models.UniqueConstraint(fields=["run", "run_cycle"], name="life_cycle_unique")]

    def __str__(self) -> str:
        return f"{self.cell}, cycle {self.life_cycle}"

    def get_absolute_url(self) -> str:
        return reverse("life-cycle", args=[self.pk])

    @property
    def project(self) -> Project:
        return self.cell.project

    def authorise_change(self, user: User) -> None:
        self.run.authorise_change(user)


class CellLife(OfCell):
    """A cell's health. `provenance` says for each value where it comes from, or why there is none."""

    class Basis(models.TextChoices):
        RPTS = "rpts", "its RPTs"
        CYCLES = "cycles", "its regular cycles"

    cell = models.OneToOneField(Cell, models.PROTECT, primary_key=True, related_name="life")
    cycles = models.PositiveIntegerField(default=0)
    irregular_cycles = models.PositiveIntegerField(default=0)
    undated_runs = models.PositiveIntegerField(default=0)
    basis = models.CharField(max_length=10, choices=Basis, blank=True)
    first_capacity_ah = Quantity("first capacity", unit="Ah")
    latest_capacity_ah = Quantity("latest capacity", unit="Ah")
    soh_percent = Quantity("SOH, of the first capacity", unit="%")
    end_of_life_cycle = models.PositiveIntegerField("end of life", null=True)
    knee_cycle = models.PositiveIntegerField("knee", null=True)
    # The most that one of the last few regular cycles gave, if those may be set against the nominal capacity.
    sustained_capacity_ah = Quantity("sustained capacity", unit="Ah")
    latest_at = models.DateTimeField(null=True)  # when the last comparable cycle began
    provenance = models.JSONField(default=dict)  # by quantity

    check_ups = models.JSONField(default=dict)  # by run: [[first row, last row, the reference current]]
    found_from = models.CharField(max_length=64, blank=True)  # a digest of the inputs of those
    computed_from = models.CharField(max_length=64, blank=True)  # and of those of its `LifeCycle`s

    def __str__(self) -> str:
        return f"Life of {self.cell}"

    @property
    def first_cycle_efficiency(self) -> float | None:
        """The coulombic efficiency of its first recorded cycle, as a fraction."""
        first = self.cell.life_cycles.filter(life_cycle=1).values_list("coulombic_efficiency", flat=True)
        return first.first()

    @property
    def first_cycle(self) -> LifeCycle | None:
        """If it is whole. It is often formation, and no regular cycle."""
        return self.cell.life_cycles.filter(life_cycle=1, coulombic_efficiency__isnull=False).first()

    @property
    def files_missing_after(self) -> int | None:
        """The first cycle after which files seem to be missing, if the end of life may lie behind it."""
        cycle: int | None = self.provenance["end_of_life_cycle"]["parameters"].get(MISSING_AFTER)
        return cycle

    @property
    def soh_doubt(self) -> str:
        """Why its first capacity may not be that of the new cell. Empty if nothing says so."""
        told = self.provenance.get("soh_percent", {})
        return (
            str(told["remark"]) if {BEGINS_LATE, MAY_BE_FORMATION} & set(told.get("parameters", ())) else ""
        )

    @property
    def has_full_cycles(self) -> bool:
        """Whether its regular cycles are the basis, and may be set against the nominal capacity."""
        base = self.provenance["end_of_life_cycle"]["parameters"].get("limit_base")
        return self.basis == self.Basis.CYCLES and base == "nominal"


class RunDescription(models.Model):
    """A run's cycles with their descriptions, kept so that no record is read twice."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="+")
    folder = models.CharField(max_length=60)  # the run's, which changes if a known record does
    revision = models.PositiveSmallIntegerField()
    computed_from = models.CharField(max_length=64)
    table = models.BinaryField()  # Arrow IPC

    def __str__(self) -> str:
        return f"Cycles of {self.run}"
