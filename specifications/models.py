from functools import cached_property
from typing import Any, ClassVar

import pgtrigger
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from cells.models import Cell, CellType
from lims.accounts.models import User
from lims.custom.models import CustomField
from lims.projects.models import Project
from lims.records.models import (
    STANDING,
    Record,
    RecordQuerySet,
    VoidableRecord,
    with_history,
    with_replaced_rows,
)
from specifications.limits import FAIL, PASS, UNDECIDED, Limit, Tolerances
from specifications.quantities import custom_key, quantities_of

MOST_LIMITS = 50


@with_history()
class Specification(VoidableRecord):
    """What the cells of one type must meet. Its limits are in its versions."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="specifications")
    cell_type = models.ForeignKey(CellType, models.PROTECT, related_name="specifications")
    name = models.CharField(max_length=100)

    correction_needs_reason = False
    history_includes = ("versions",)

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.UniqueConstraint(
                "project",
                Lower("name"),
                condition=STANDING,
                name="specification_name_unique",
                violation_error_message="The project has a specification with this name already.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("specification", args=[self.pk])

    def authorise_change(self, user: User) -> None:
        self.project.require_manager(user)

    def clean(self) -> None:
        if self.cell_type.project_id != self.project_id:
            raise ValidationError({"cell_type": f"{self.cell_type} does not belong to {self.project}."})

    @property
    def latest(self) -> "SpecificationVersion":
        return max(self.versions.all(), key=lambda version: version.number)


def _tolerance(name: str, default: float, most: float) -> "models.FloatField[float, float]":
    return models.FloatField(
        name, default=default, validators=[MinValueValidator(0), MaxValueValidator(most)]
    )


@with_history()
class SpecificationVersion(Record):
    """It never changes, since certificates cite it."""

    class Rule(models.TextChoices):
        SIMPLE = "simple", "Simple acceptance"
        GUARDED = "guard_band", "Guard band"

    specification = models.ForeignKey(Specification, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField("version", editable=False)
    limits = models.JSONField(
        help_text="[{quantity, minimum, maximum, c_rate, temperature_c, …}], in each quantity's unit."
    )
    decision_rule = models.CharField(max_length=10, choices=Rule, default=Rule.SIMPLE)
    temperature_tolerance_k = _tolerance("temperature within (K)", 3, 50)
    soc_tolerance_percent = _tolerance("SOC within (points)", 5, 100)
    rate_tolerance_percent = _tolerance("rate within (%)", 5, 100)
    note = models.CharField("what this version changes", max_length=500, blank=True)

    project_path = "specification__project"
    append_only = True

    class Meta:
        ordering = ["specification_id", "-number"]
        constraints = [
            models.UniqueConstraint(fields=["specification", "number"], name="specification_version_once")
        ]
        triggers = [pgtrigger.Protect(name="immutable", operation=pgtrigger.Update)]

    def __str__(self) -> str:
        return f"{self.specification}, version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("specification", args=[self.specification_id], query={"version": self.number})

    @property
    def project(self) -> Project:
        return self.specification.project

    @property
    def project_id(self) -> int:
        return self.specification.project_id

    def authorise_change(self, user: User) -> None:
        self.specification.authorise_change(user)

    def clean(self) -> None:
        if not (isinstance(self.limits, list) and 0 < len(self.limits) <= MOST_LIMITS):
            raise ValidationError({"limits": f"Give a list of 1 to {MOST_LIMITS} limits."})
        known, checked = quantities_of(self.project), []
        for number, given in enumerate(self.limits, 1):
            try:
                checked.append(Limit.checked(given, known, is_guarded=self.is_guarded).as_json())
            except ValidationError as error:
                ((name, (text, *_)),) = error.message_dict.items()
                raise ValidationError({"limits": f"Limit {number}, {name}: {text}"}) from error
        self.limits = checked
        if self.number > 1 and not self.note.strip():
            raise ValidationError({"note": "Say what this version changes."})

    @property
    def is_guarded(self) -> bool:
        return self.decision_rule == self.Rule.GUARDED

    @cached_property
    def parsed(self) -> list[Limit]:
        return [Limit(**one) for one in self.limits]

    def custom_fields(self) -> list[CustomField]:
        """Those that it limits."""
        keys = {one.quantity for one in self.parsed}
        return [one for one in self.project.custom_fields.all() if custom_key(one) in keys]

    @property
    def tolerances(self) -> Tolerances:
        return Tolerances(
            self.temperature_tolerance_k, self.soc_tolerance_percent, self.rate_tolerance_percent
        )

    @property
    def rule_in_words(self) -> str:
        if self.is_guarded:
            return (
                "Guard band: a value passes if it lies inside its limit by at least the stated uncertainty, "
                "and fails if it lies outside by more than that. In between, it is undecided."
            )
        return "Simple acceptance: a value on or inside its limit passes, whatever its uncertainty."

    @property
    def tolerances_in_words(self) -> str:
        kelvin, points, percent = self.tolerances
        return (
            f"A result counts if it states each condition, within {kelvin:g} K, {points:g} points of SOC and "
            f"{percent:g} % of the rate. With no such result, the verdict is undecided."
        )


class Derived(models.Model):
    """A value that the pipeline derives from a cell's results and entries, which can rebuild it."""

    cell = models.ForeignKey(Cell, models.PROTECT, related_name="+", db_index=False)
    value = models.FloatField(null=True)
    formula = models.TextField(blank=True, help_text="Of the value.")
    revision = models.PositiveSmallIntegerField(help_text="Of the method that computed it.")
    software_version = models.CharField(max_length=40)
    url = models.CharField(max_length=200, blank=True)  # the page of its records
    results = models.JSONField(default=list)  # the IDs of those that it rests on
    runs = models.JSONField(default=list)

    objects: ClassVar[RecordQuerySet[Any]] = RecordQuerySet.as_manager()  # type: ignore[assignment]

    project_path = "cell__project"
    history_digits = 7
    history_keeps_replaced_rows = True

    class Meta:
        abstract = True

    @classmethod
    def visibility(cls, user: User) -> models.Q:
        return models.Q(cell__project__in=user.memberships.values("project"))


_WITHOUT_HISTORY = ["formula", "software_version", "url", "results", "runs"]


@with_replaced_rows(exclude=[*_WITHOUT_HISTORY, "span", "was_tested", "run_to_cut", "computed_from"])
class StoredVerdict(Derived):
    """One cell against one limit. Read it through `Assessment`, which knows whether it still holds."""

    version = models.ForeignKey(SpecificationVersion, models.PROTECT, related_name="+")
    number = models.PositiveSmallIntegerField("limit")
    verdict = models.CharField(max_length=10, choices=[(one, one) for one in (PASS, FAIL, UNDECIDED)])
    text = models.TextField(blank=True, help_text="The value, if that is no number.")
    span = models.JSONField(null=True)  # [lowest, highest or null], of a value that is only a bound
    measured = models.TextField(blank=True)
    remark = models.TextField(blank=True)
    was_tested = models.BooleanField()
    run_to_cut = models.BigIntegerField(null=True)
    computed_from = models.CharField(max_length=64)  # a digest of its inputs

    class Meta:
        verbose_name = "verdict"
        constraints = [models.UniqueConstraint(fields=["cell", "version", "number"], name="verdict_once")]

    def __str__(self) -> str:
        return f"{self.cell} against limit {self.number} of {self.version}"


@with_replaced_rows(exclude=_WITHOUT_HISTORY)
class DurabilityValue(Derived):
    """One cell's value of one EU durability parameter."""

    parameter = models.CharField(max_length=40)
    conditions = models.JSONField(default=dict)
    cycle = models.PositiveIntegerField(null=True)  # of a value after ageing
    week = models.FloatField(null=True)

    history_key = ("parameter",)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cell", "parameter"], name="durability_value_once")]

    def __str__(self) -> str:
        return f"{self.parameter} of {self.cell}"


class CellDurability(models.Model):
    """What a cell's `DurabilityValue`s have in common. A type has these once someone has asked for them."""

    cell = models.OneToOneField(Cell, models.PROTECT, primary_key=True, related_name="+")
    ageing = models.TextField(blank=True)  # how the cell was aged, in words
    is_cycled = models.BooleanField(default=False)
    end_refers_to = models.CharField(max_length=10, blank=True)  # the nominal or the first capacity
    lacks_first_files = models.BooleanField(default=False)
    lacks_files_before_end = models.BooleanField(default=False)
    revision = models.PositiveSmallIntegerField(default=0)
    software_version = models.CharField(max_length=40, blank=True)
    computed_from = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"Durability of {self.cell}"
