from typing import ClassVar, Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from cells.models import Cell
from cells.models.rules import not_in_future, soc_field
from cyclerdata.metrics.parameters import AnalysisParameters, read_parameter
from lims.accounts.models import User
from lims.files.models import StoredFile
from lims.jobs.models import Job, Status
from lims.numbers import as_entered
from lims.projects.models import Lab, Project
from lims.records.fields import Quantity
from lims.records.models import STANDING, Record, RecordQuerySet, VoidableRecord, with_history
from protocols.library.models import ProtocolVersion
from protocols.rpt.models.headlines import Headline
from protocols.runs.models import Run
from protocols.runs.updates import status_of_update
from protocols.testing.models import CellTest

CAPACITY_CONDITIONS = ("c_rate", "temperature_c")
PLACE = ("performed_at", "week", "cycles")
IN_TIME = ("performed_at", "week", "id")


class RptQuerySet(RecordQuerySet["Rpt"]):
    def standing(self) -> Self:
        return self.filter(STANDING)

    def counting(self) -> Self:
        """Those that ageing figures and end-of-test rules use: all but the voided and the excluded."""
        return self.standing().exclude(review=Rpt.Review.EXCLUDED)


@with_history(exclude=["job", "digest", "given", "pieces", "shelved_cuts", "computed_from"])
class Rpt(VoidableRecord):
    """One check-up of one cell."""

    class Origin(models.TextChoices):
        COMPUTED = "computed"
        REPORTED = "reported"

    class Review(models.TextChoices):
        PENDING = "pending", "To review"
        ACCEPTED = "accepted"
        EXCLUDED = "excluded"

    cell = models.ForeignKey(Cell, models.PROTECT, related_name="rpts")
    lab = models.ForeignKey(Lab, models.PROTECT, null=True, blank=True, related_name="+")
    test = models.ForeignKey(CellTest, models.PROTECT, null=True, blank=True, related_name="rpts")
    version = models.ForeignKey(
        ProtocolVersion, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="protocol"
    )
    origin = models.CharField(max_length=10, choices=Origin)
    found = models.BooleanField(
        default=False, help_text="In the records, by neither a protocol nor a person."
    )
    reported_in = models.CharField(
        max_length=300, blank=True, help_text="The document that gives the values."
    )
    table = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="table's SHA-256"
    )
    notes = models.TextField(blank=True, max_length=10_000)

    performed_at = models.DateTimeField("performed", validators=[not_in_future])
    week = Quantity(unit="", zero=True, help_text="Weeks on ageing tests before it. Empty: worked out.")
    cycles = models.PositiveIntegerField(
        null=True, blank=True, help_text="Overall, with those of all RPTs up to its end. Empty: counted."
    )
    # Which of `PLACE` a person gave; the others follow the cell's tests and runs.
    given = ArrayField(models.CharField(max_length=20), default=list, blank=True)

    capacity_ah = Headline(
        "capacity", unit="Ah", other_headings="discharge capacity, c1 capacity, static capacity"
    )
    energy_wh = Headline("energy", unit="Wh", other_headings="discharge energy")
    c_rate = Quantity("rate", unit="C", help_text="Of the discharge that gave the capacity.")
    temperature_c = Quantity("temperature", unit="°C", signed=True)
    resistance_ohm = Headline(
        "resistance",
        unit="Ω",
        other_headings="pulse resistance, dcr, dcir, dc resistance",
        column="Resistance (mΩ)",
        factor=1000,
    )
    pulse_power_limit_w = Headline("pulse power limit", unit="W", other_headings="power limit")
    deepest_pulse_dod_percent = Headline(
        "deepest full pulse", unit="% DOD", zero=True, other_headings="deepest pulse", is_followed=False
    )
    self_discharge_percent_per_day = Headline("self-discharge", unit="%/day", signed=True, digits=3)

    review = models.CharField(max_length=10, choices=Review, default=Review.PENDING)
    review_reason = models.TextField("reviewer's reason", blank=True)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    reviewed_at = models.DateTimeField("reviewed", null=True, blank=True)

    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")
    digest = models.CharField(max_length=64, blank=True, help_text="Changes whenever a result does.")
    pieces = models.JSONField(
        default=list, blank=True
    )  # the records that its entries are about: see `pieces`
    shelved_cuts = models.JSONField(default=list, db_default=[], blank=True)  # see `operations.shelving`
    computed_from = models.CharField(max_length=64, blank=True)  # a digest of its inputs

    objects: ClassVar[RptQuerySet] = RptQuerySet.as_manager()  # type: ignore[assignment]

    project_path = "cell__project"
    history_includes = ("parts", "results")
    history_digits = Run.history_digits

    class Meta:
        verbose_name, verbose_name_plural = "RPT", "RPTs"
        ordering = ["-performed_at", "-week", "-id"]
        indexes = [models.Index(fields=["cell"], condition=models.Q(review="pending"), name="rpt_to_review")]
        constraints = [
            models.CheckConstraint(
                name="rpt_excluded_with_reason", condition=~models.Q(review="excluded", review_reason="")
            )
        ]

    def __str__(self) -> str:
        return f"{self.cell}, week {as_entered(self.week or 0)}"

    def get_absolute_url(self) -> str:
        return reverse("rpt", args=[self.pk])

    @property
    def project(self) -> Project:
        return self.cell.project

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user, self.lab)

    @property
    def is_reported(self) -> bool:
        return self.origin == self.Origin.REPORTED

    @property
    def is_excluded(self) -> bool:
        return self.review == self.Review.EXCLUDED

    @property
    def status(self) -> str | None:
        """Of its computing, as a job's. None for a reported RPT."""
        if self.is_reported:
            return None
        return status_of_update(self, self.cell_id) or (self.job.status if self.job else Status.DONE)

    @property
    def review_tone(self) -> str:
        return {"accepted": "good", "excluded": "bad"}.get(self.review, "warn")


HEADLINE_FIELDS = [field for field in Rpt._meta.fields if isinstance(field, Headline)]
HEADLINES = tuple(field.name for field in HEADLINE_FIELDS)
PART_INTERNAL = ["temperatures", "pieces", "layout", "content", "stands_alone"]


@with_history(erasable=True, exclude=["analysis", *PART_INTERNAL])
class RptPart(Record):
    """The whole steps of a run, or the sweeps, from which an RPT is computed."""

    rpt = models.ForeignKey(Rpt, models.PROTECT, related_name="parts", verbose_name="RPT")
    run = models.ForeignKey(Run, models.PROTECT, related_name="rpt_parts")
    version = models.ForeignKey(
        ProtocolVersion,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="protocol",
        help_text="Without one, the records themselves say how to evaluate them.",
    )
    check_up = models.CharField("check-up", max_length=200)  # that protocol, or one of its sub-protocols
    by_hand = models.BooleanField("cut by hand", default=False)
    # On the run's test-time axis. An open end follows a file that grows.
    start_s = Quantity("from", unit="s", signed=True)
    end_s = Quantity("to", unit="s", signed=True)
    soc_percent = soc_field("Of a spectrum.")

    first_row = models.PositiveBigIntegerField("first record")
    last_row = models.PositiveBigIntegerField("last record")
    analysis = models.JSONField(default=dict, blank=True)  # as `AnalysisParameters.stated` gives it
    temperatures = models.JSONField(default=list, blank=True)  # planned: [[from this row on, °C]]
    pieces = models.JSONField(default=list, blank=True)  # its records in each file: see `pieces`
    layout = models.JSONField(default=list, blank=True)  # of its run, when its times and rows were set
    content = models.CharField(max_length=64, blank=True)  # a digest of its records, steps and pulses
    stands_alone = models.BooleanField(default=False)  # a person made it an RPT of its own

    project_path = "rpt__cell__project"

    class Meta:
        verbose_name = "RPT part"
        ordering = ["run_id", "first_row"]

    def __str__(self) -> str:
        return f"{self.run}, records {self.first_row}–{self.last_row}"

    def get_absolute_url(self) -> str:
        return self.rpt.get_absolute_url()

    def authorise_change(self, user: User) -> None:
        self.run.authorise_change(user)

    @property
    def is_found(self) -> bool:
        return self.version_id is None and not self.by_hand

    @property
    def is_moving(self) -> bool:
        """Whether a file of it has left its run, and is not in another yet."""
        return not self.layout

    @property
    def span_s(self) -> tuple[float, float]:
        first_s = self.run.start_s or 0
        last_s = first_s + (self.run.duration_s or 0)
        start_s = first_s if self.start_s is None else max(self.start_s, first_s)
        return start_s, last_s if self.end_s is None else min(self.end_s, last_s)

    @property
    def parameters(self) -> AnalysisParameters:
        return AnalysisParameters(**{key: read_parameter(key, text) for key, text in self.analysis.items()})
