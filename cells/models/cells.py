from datetime import date, datetime, timedelta
from typing import ClassVar, Self

import pgtrigger
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower, Upper
from django.urls import reverse
from django.utils import timezone

from cells import lifecycle
from cells.lifecycle import State
from cells.models.locations import Location
from cells.models.rules import one_line
from cells.models.searching import among, containing, own_words_index, trigram_index
from cells.models.types import CellType
from cells.scanning import read_scan
from lims.accounts.models import User
from lims.custom.values import Customisable, own_words
from lims.projects.models import Lab, Project, zone_of
from lims.records.fields import Quantity
from lims.records.models import STANDING, Record, RecordQuerySet, VoidableRecord, with_history

IDS = ("serial", "manufacturer_id")


class CellQuerySet(RecordQuerySet["Cell"]):
    def labelled(self, label: str) -> Self:
        """The standing cells that have `label` as an ID, in any letter case, or as their QR code."""
        if not (label := label.strip()):
            return self.none()
        if scan := read_scan(label):
            return self.filter(STANDING, project=scan[0], serial__iexact=scan[1])
        local = LocalId.objects.filter(value__iexact=label).order_by().values("cell")
        own = (Cell.objects.filter(**{f"{field}__iexact": label}).order_by().values("pk") for field in IDS)
        return self.filter(STANDING, pk__in=local.union(*own, all=True))  # an OR would use no index

    def searched(self, text: str) -> Self:
        """Those with `text` anywhere in an ID, the lot, a custom value or a tag; or with this label."""
        if read_scan(text):
            return self.labelled(text)
        cells = Cell.objects.alias(words=own_words())
        return among(
            self,
            containing(LocalId.objects.all(), "value", text).values_list("cell", flat=True),
            *(containing(cells, field, text).values("pk") for field in (*IDS, "lot", "words")),
        )

    def the_one_labelled(self, label: str, nothing: str) -> "Cell":
        """`nothing` ends the sentence for a label that names no cell."""
        named = list(self.labelled(label)[:6])
        scan = read_scan(label.strip())
        if not named:
            raise ValidationError(f"“{scan[1] if scan else label[:100]}” {nothing}")
        if len(named) > 1:
            raise ValidationError(f"“{label}” is an ID of {' and '.join(map(str, named))}; scan the label.")
        return named[0]


@with_history()
class Cell(Customisable, VoidableRecord):
    """A module is a cell too: one whose type is built from another."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="cells")
    cell_type = models.ForeignKey(CellType, models.PROTECT, related_name="cells")
    serial = models.CharField(
        max_length=100, validators=[one_line], help_text="Its ID throughout the project."
    )
    manufacturer_id = models.CharField("manufacturer's ID", max_length=100, blank=True, validators=[one_line])
    lot = models.CharField(max_length=100, blank=True)
    manufactured_on = models.DateField("date of manufacture", null=True, blank=True)
    lab = models.ForeignKey(
        Lab, models.PROTECT, null=True, blank=True, related_name="cells", help_text="The lab that holds it."
    )
    received_on = models.DateField(
        "date of receipt", null=True, blank=True, help_text="At that lab; today if left empty."
    )
    location = models.ForeignKey(Location, models.PROTECT, null=True, blank=True, related_name="cells")
    notes = models.TextField(blank=True, max_length=10_000)
    active_mass_mg = Quantity(
        "active mass", unit="mg", help_text="Of the electrode that limits the capacity."
    )
    loading_mg_per_cm2 = Quantity(
        "loading", unit="mg/cm²", help_text="Of active material. With the area, it gives the active mass."
    )
    electrode_area_cm2 = Quantity("electrode area", unit="cm²", help_text="The cell type's, if left empty.")
    past = models.BooleanField(
        "known from its files",
        default=False,
        db_default=False,
        help_text="It raises no duties, and its past tests can be entered. A new test needs an acceptance.",
    )

    state = models.CharField(max_length=12, choices=State, default=State.RECEIVED, editable=False)
    damaged = models.BooleanField(default=False, editable=False, help_text="It ships only as a damaged cell.")
    module = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, related_name="members"
    )
    back_at = models.DateTimeField(
        "back at hand",
        null=True,
        blank=True,
        editable=False,
        help_text="When it last arrived, was found or left a module, after which it needs a new inspection.",
    )
    inspection_due_on = models.DateField("inspection due", null=True, blank=True, editable=False)

    objects: ClassVar[CellQuerySet] = CellQuerySet.as_manager()  # type: ignore[assignment]

    history_includes = ("local_ids",)
    custom_kind = "cell"

    class Meta:
        ordering = ["serial"]
        indexes = [
            models.Index(fields=["serial", "id"], name="cell_in_order"),
            models.Index(fields=["project"], condition=STANDING, name="cell_standing"),
            models.Index(fields=["inspection_due_on"], name="cell_inspection_due"),
            models.Index(fields=["cell_type", "lot"], name="cell_of_lot"),
            *(models.Index(Upper(field), name=f"cell_by_{field}") for field in IDS),
            *(trigram_index("cell", field) for field in (*IDS, "lot")),
            own_words_index("cell"),
        ]
        constraints = [
            models.UniqueConstraint(
                "project",
                Lower("serial"),
                condition=STANDING,
                name="cell_serial_unique",
                violation_error_message="The project has a cell with this serial already.",
            ),
            models.CheckConstraint(name="cell_state_known", condition=models.Q(state__in=State.values)),
            models.CheckConstraint(
                name="cell_assembled_in_module",
                condition=models.Q(state=State.ASSEMBLED, module__isnull=False)
                | models.Q(state__in=sorted(lifecycle.SCRAPPED))
                | (~models.Q(state=State.ASSEMBLED) & models.Q(module=None)),
            ),
        ]
        triggers = [pgtrigger.FSM(name="life_cycle", field="state", transitions=lifecycle.transitions())]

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
        if self.location and self.location.lab_id != self.lab_id:
            raise ValidationError({"location": f"{self.location} is not in the lab that holds {self}."})
        self.check_entries()

    def check_entries(self) -> None:
        """The rules that need no query."""
        for name in ("manufactured_on", "received_on"):
            if (day := getattr(self, name)) and day > self.day_of(timezone.now()) + timedelta(days=1):
                raise ValidationError({name: "This lies in the future."})
        loading, area = self.loading_mg_per_cm2, self.electrode_area_cm2 or self.cell_type.electrode_area_cm2
        if self.active_mass_mg and loading and area and abs(loading * area / self.active_mass_mg - 1) > 0.02:
            message = (
                f"On {area:g} cm² this gives {loading * area:.4g} mg, but the active mass is "
                f"{self.active_mass_mg:g} mg. Correct one of them, or leave one empty."
            )
            raise ValidationError({"loading_mg_per_cm2": message})

    @property
    def area_cm2(self) -> float | None:
        """Of its electrode: as entered, or else from the type, or else from its mass and loading."""
        area: float | None = self.electrode_area_cm2 or self.cell_type.electrode_area_cm2
        if area is None and self.active_mass_mg and self.loading_mg_per_cm2:
            return float(self.active_mass_mg / self.loading_mg_per_cm2)
        return area

    @property
    def active_mass_g(self) -> float | None:
        """As entered, or else from its loading and area."""
        if self.active_mass_mg:
            return float(self.active_mass_mg / 1000)
        if self.loading_mg_per_cm2 and self.area_cm2:
            return float(self.loading_mg_per_cm2 * self.area_cm2 / 1000)
        return None

    @property
    def nominal_capacity_ah(self) -> float:
        """Its own, if it has an active mass and its type a specific capacity; else the type's."""
        if (specific := self.cell_type.specific_capacity_mah_per_g) and (mass_g := self.active_mass_g):
            return float(f"{mass_g * specific / 1000:.12g}")
        return float(self.cell_type.nominal_capacity_ah)

    def require_testable(self) -> None:
        """Raise ValidationError, saying why, unless a test may begin or go on. Data is taken in any state."""
        from cells.clearance import Use, clearance_of  # which imports this module

        clearance_of(self).require(Use.TEST)

    def require_at_hand(self) -> None:
        """For whatever is done with the cell on the bench, which one in a module may be."""
        if not self.is_at_hand:
            outer = self.module or self
            raise ValidationError(f"{outer} is {outer.state_in_words}, so it cannot be on the bench.")

    def day_of(self, moment: datetime) -> date:
        """By the clock of the lab that holds it."""
        return moment.astimezone(zone_of(self.lab)).date()

    @property
    def is_at_hand(self) -> bool:
        return (self.module or self).state in lifecycle.AT_HAND

    @property
    def state_in_words(self) -> str:
        return State(self.state).label.lower()

    @property
    def state_tone(self) -> str:
        return lifecycle.TONES.get(State(self.state), "")

    @property
    def is_module(self) -> bool:
        return self.cell_type.base_type_id is not None

    @property
    def local_id(self) -> str:
        """What the lab that holds it calls it."""
        return self.id_at(self.lab_id)

    def id_at(self, lab_id: int | None) -> str:
        return next((local.value for local in self.local_ids.all() if local.lab_id == lab_id), "")

    @property
    def inspection_overdue(self) -> bool:
        return bool(self.inspection_due_on and self.inspection_due_on < self.day_of(timezone.now()))

    @property
    def storage_warning(self) -> str:
        if self.location is None or self.location.temperature_c is None or self.state == State.TESTING:
            return ""
        breach = self.cell_type.storage_breach(self.location.temperature_c)
        return f"{self.location} is kept at {breach}." if breach else ""


@with_history(erasable=True)
class LocalId(Record):
    """One lab's own name for a cell."""

    project = models.ForeignKey(Project, models.PROTECT, editable=False, related_name="+")
    cell = models.ForeignKey(Cell, models.PROTECT, related_name="local_ids")
    lab = models.ForeignKey(Lab, models.PROTECT, related_name="+")
    value = models.CharField("lab's own ID", max_length=100, validators=[one_line])

    class Meta:
        verbose_name = "lab's own ID"
        ordering = ["id"]
        indexes = [models.Index(Upper("value"), name="local_id_by_value"), trigram_index("local_id", "value")]
        constraints = [
            models.UniqueConstraint(fields=["cell", "lab"], name="local_id_one_per_lab"),
            models.UniqueConstraint(
                "project",
                "lab",
                Lower("value"),
                name="local_id_unique",
                violation_error_message="The lab has given this ID to another cell of the project.",
            ),
        ]

    def __str__(self) -> str:
        return self.value

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user, self.lab)
