from collections.abc import Iterable
from typing import Any, ClassVar, Self

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import MD5, Cast, Concat, Lower
from django.urls import reverse

from cells.models import Cell
from cells.models.searching import trigram_index
from lims.accounts.models import User
from lims.files.models import StoredFile
from lims.jobs.models import Job, Status
from lims.projects.models import Lab, Project
from lims.records.models import STANDING, Record, RecordQuerySet, VoidableRecord, with_history
from protocols.library.models import ProtocolVersion
from protocols.runs.models.runs import Run
from protocols.testing.models import CellTest

CURRENT = STANDING & models.Q(superseded_by=None)
MOVED = ~models.Q(moved_from=[])
FILE_WORDS = Concat("name", models.Value("\n"), "cell_label", models.Value("\n"), "part")  # for a search


class DataFileQuerySet(RecordQuerySet["DataFile"]):
    def standing(self) -> Self:
        return self.filter(STANDING)

    def current(self) -> Self:
        """Without the states that a longer file has replaced."""
        return self.filter(CURRENT)

    def moved_off(self, cell: Cell) -> Self:
        """Those that a person took away from this cell."""
        return self.filter(MOVED, project=cell.project_id, moved_from__contains=[cell.pk])

    def latest_of(self, ids: Iterable[int]) -> dict[int, "DataFile"]:
        """What each of these states has grown into, by its ID. Voided files are left out."""
        lines = dict(self.filter(pk__in=ids).values_list("pk", "line"))
        latest = {
            one.line: one for one in self.current().filter(line__in=lines.values()).select_related("run")
        }
        return {pk: latest[line] for pk, line in lines.items() if line in latest}


# Kept by the import, for its own use.
INTERNAL = [
    *("records_digest", "opening_digest", "columns", "line", "joined", "moved_from", "run_entries"),
    *("offset_rows", "offset_s"),
]


@with_history(exclude=["job", "needs_mapping", "saved_mapping", *INTERNAL])
class DataFile(VoidableRecord):
    """A file as it was received. Without a cell, it waits in the inbox."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="data_files")
    cell = models.ForeignKey(Cell, models.PROTECT, null=True, blank=True, related_name="data_files")
    lab = models.ForeignKey(Lab, models.PROTECT, null=True, blank=True, related_name="+")
    name = models.CharField(max_length=255)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name="SHA-256")
    part = models.CharField(
        max_length=255,
        blank=True,
        db_default="",
        default="",
        help_text="Which channel or test this is, of a file that holds several.",
    )
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")
    instrument = models.CharField(max_length=100, blank=True, help_text="Picks its saved column mapping.")
    channel = models.CharField(max_length=40, blank=True, help_text="From the file's header or its name.")
    cell_label = models.CharField("cell ID given", max_length=100, blank=True)
    test = models.ForeignKey(
        CellTest, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="test given"
    )
    version = models.ForeignKey(
        ProtocolVersion,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="protocol given",
    )

    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="files")
    continues = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="continuations",
        verbose_name="same run as",
    )
    stands_alone = models.BooleanField(default=False, help_text="Never joined to another file unasked.")
    superseded_by = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="earlier_states"
    )

    line = models.BigIntegerField(null=True, blank=True, db_index=True)  # all states of a file share it
    joined = models.UUIDField(null=True, blank=True)  # files that a person made one test share it
    moved_from = ArrayField(models.BigIntegerField(), default=list, blank=True)  # IDs of cells
    run_entries = models.JSONField(null=True, blank=True)  # see `importing.entries`
    # What is added to its own row numbers and times, to give those of its run.
    offset_rows = models.BigIntegerField(default=0)
    offset_s = models.FloatField(null=True, blank=True)

    mapping = models.JSONField("column mapping", null=True, blank=True)
    saved_mapping = models.ForeignKey(
        "InstrumentMapping",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="files",
        help_text="The one that it is read by, and whose corrections it follows.",
    )
    needs_mapping = models.BooleanField(default=False)
    columns = models.JSONField(default=list, blank=True)  # the headings of a table, once a mapping was sought
    summary = models.JSONField(null=True, blank=True)  # of this file alone
    records_digest = models.CharField(max_length=64, blank=True)  # empty if only its end was read
    opening_digest = models.CharField(max_length=64, blank=True)  # of its first few records

    objects: ClassVar[DataFileQuerySet] = DataFileQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        ordering = ["-id"]
        indexes = [  # a running test leaves thousands of earlier states
            models.Index(fields=["cell"], name="data_file_current", condition=CURRENT),
            models.Index(fields=["run"], name="data_file_current_of_run", condition=CURRENT),
            models.Index(fields=["project"], name="data_file_moved", condition=CURRENT & MOVED),
            trigram_index("data_file", "words", FILE_WORDS),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["cell", "file", "part"],
                condition=STANDING,
                name="data_file_once_per_cell",
                violation_error_message="That cell has this file already.",
            ),
            models.CheckConstraint(
                name="data_file_run_needs_cell", condition=models.Q(run=None) | models.Q(cell__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        if self.part.startswith("/"):
            return self.name + self.part.replace("|", " (", 1) + (")" if "|" in self.part else "")
        return f"{self.name} ({self.part})" if self.part else self.name

    def get_absolute_url(self) -> str:
        return reverse("data-file", args=[self.pk])

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user, self.lab)

    def clean_fields(self, exclude: Any = None) -> None:
        """A related record that is at hand needs no query to show that it exists."""
        at_hand = [name for name, record in self._state.fields_cache.items() if record]
        super().clean_fields({*(exclude or ()), *at_hand})

    @property
    def rows(self) -> int:
        return int((self.summary or {}).get("rows", 0))

    @property
    def is_channel(self) -> bool:
        """Whether it is one of several tests in a table or workbook, and not just one file of a zip."""
        return bool(self.part) and (not self.part.startswith("/") or "|" in self.part)

    def require_latest(self) -> None:
        if self.superseded_by:
            raise ValidationError(f"A longer file has replaced this one; use “{self.superseded_by}”.")

    def require_failed(self) -> None:
        if self.job and self.job.status != Status.FAILED:
            raise ValidationError("Only a failed import is tried again; recompute the run instead.")

    def require_joined(self) -> None:
        others = DataFile.objects.current().filter(run=self.run_id).exclude(pk=self.pk)
        if not (self.continues_id or (self.run_id and others.exists())):
            raise ValidationError("This file is joined to no other.")

    def require_mappable(self) -> None:
        is_plain = (self.summary or {}).get("format") in ("table", "matlab")
        if not (self.needs_mapping or self.mapping or is_plain):
            raise ValidationError("Only a plain table has columns to map.")

    def on_other_cells(self) -> DataFileQuerySet:
        """The same bytes, attached elsewhere in the project."""
        same = DataFile.objects.standing().filter(
            project=self.project_id, file=self.file_id, part=self.part, cell__isnull=False
        )
        return same.exclude(pk=self.pk).select_related("cell")

    def other_parts(self) -> DataFileQuerySet:
        """The other channels or tests of the same file."""
        same = DataFile.objects.standing().filter(project=self.project_id, file=self.file_id)
        return same.exclude(part__in=("", self.part)).select_related("cell").order_by("pk")


@with_history()
class InstrumentMapping(VoidableRecord):
    """How to read one layout of an instrument's tables: a lab's files with exactly these `columns`."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="mappings")
    lab = models.ForeignKey(Lab, models.PROTECT, null=True, blank=True, related_name="+")
    instrument = models.CharField(max_length=100)
    columns = models.JSONField("headings")
    mapping = models.JSONField()

    class Meta:
        verbose_name = "column mapping"
        ordering = ["instrument"]
        constraints = [
            models.UniqueConstraint(
                "project",
                "lab",
                Lower("instrument"),
                MD5(Cast("columns", models.TextField())),
                condition=STANDING,
                name="mapping_layout_unique",
            )
        ]

    def __str__(self) -> str:
        return self.instrument

    def get_absolute_url(self) -> str:
        return reverse("mapping", args=[self.pk])

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user, self.lab)


class Upload(Record):
    """A file on its way from a test PC, in parts. The first `received` bytes are here."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64)
    cell_label = models.CharField(max_length=100, blank=True, help_text="Any ID of the cell, if known.")
    instrument = models.CharField(max_length=100, blank=True)
    channel = models.CharField(
        max_length=40, blank=True, default="", db_default="", help_text="Of that instrument."
    )
    base = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    received = models.PositiveBigIntegerField(default=0)
    part_offsets = ArrayField(models.PositiveBigIntegerField(), default=list, blank=True)
    data_file = models.ForeignKey(DataFile, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["created_by", "name"], name="upload_by_name"),
            models.Index(fields=["sha256"], name="upload_by_hash"),
            models.Index(fields=["created_by"], name="upload_unfinished", condition=models.Q(data_file=None)),
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def visibility(cls, user: User) -> models.Q:
        return super().visibility(user) & models.Q(created_by=user)

    def authorise_change(self, user: User) -> None:
        self.project.require_staff(user)

    def part_name(self, offset: int) -> str:
        return f"parts/{self.pk}-{offset}"
