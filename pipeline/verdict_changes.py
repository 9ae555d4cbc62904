"""Everything that asks for a type's verdicts, apart from its specifications and a cell's own update.

`mark_stale` passes over a cell that has no file, and over entries that change no result. These do not.
"""

from typing import Any

from django.db.models import Q
from django.db.models.signals import post_save
from django.dispatch import receiver

from cells.models import Cell, CellImport, CellType, Inspection
from lims.custom.models import CustomField
from lims.projects.models import Project
from pipeline.stages import is_updating
from protocols.library.models import Protocol
from protocols.rpt.models import Rpt
from protocols.runs.models import DataFile, Run
from protocols.runs.signals import file_moving, run_changed
from protocols.testing.models import CellTest
from safety.models import AbuseLog, AbuseTest
from specifications.jobs import ask_for_verdicts, judged_types
from specifications.models import StoredVerdict


def _ask(types: Q) -> None:
    if not is_updating.get():
        for cell_type in judged_types().filter(types).order_by("pk"):
            ask_for_verdicts(cell_type)


def _of_cell(cell_id: int | None) -> Q:
    return Q(pk__in=Cell.objects.filter(pk=cell_id or 0).values("cell_type"))


@receiver(post_save, sender=Inspection)
@receiver(post_save, sender=CellTest)
@receiver(post_save, sender=AbuseTest)
@receiver(post_save, sender=Rpt)
def _entry(instance: Any, **_: Any) -> None:
    _ask(_of_cell(instance.cell_id))


@receiver(post_save, sender=AbuseLog)
def _log(instance: AbuseLog, **_: Any) -> None:
    _ask(_of_cell(instance.abuse_test.cell_id))


@receiver(post_save, sender=Cell)
def _cell(instance: Cell, **_: Any) -> None:
    """It may have been of another type."""
    before = StoredVerdict.objects.filter(cell=instance).values("version__specification__cell_type")
    _ask(Q(pk=instance.cell_type_id) | Q(pk__in=before))


@receiver(post_save, sender=CellType)
def _type(instance: CellType, created: bool, **_: Any) -> None:
    if not created:
        _ask(Q(pk=instance.pk))


@receiver(post_save, sender=Project)
def _project(instance: Project, **_: Any) -> None:
    if vars(instance)["has_new_limit"]:
        _ask(Q(project=instance))


@receiver(post_save, sender=CustomField)
def _field(instance: CustomField, **_: Any) -> None:
    _ask(Q(project=instance.project_id))


@receiver(post_save, sender=Protocol)
def _protocol(instance: Protocol, created: bool, **_: Any) -> None:
    """A verdict may name it."""
    if not created:
        _ask(Q(project=instance.project_id))


@receiver(post_save, sender=CellImport)
def _sheet(instance: CellImport, **_: Any) -> None:
    """Its cells and inspections are saved in bulk."""
    if instance.imported_at:
        _ask(Q(project=instance.project_id))


@receiver(post_save, sender=DataFile)
def _file(instance: DataFile, created: bool, **_: Any) -> None:
    if instance.is_void:
        _ask(_of_cell(instance.cell_id) | _voided_with(instance))
    elif (
        created
        and instance.cell_id
        and DataFile.objects.filter(file=instance.file_id, voided_at__isnull=False).exists()
    ):
        _ask(_voided_with(instance))


@receiver(file_moving)
def _move(data_file: DataFile, **_: Any) -> None:
    _ask(_of_cell(data_file.cell_id) | _voided_with(data_file))


def _voided_with(data_file: DataFile) -> Q:
    """A voided file is no longer missed once its bytes are on a cell again."""
    voided = DataFile.objects.filter(project=data_file.project_id, file=data_file.file_id).exclude(
        voided_at=None
    )
    return Q(pk__in=voided.values("cell__cell_type"))


@receiver(post_save, sender=Run)
def _renamed(instance: Run, created: bool, **_: Any) -> None:
    """A verdict may name it."""
    if not created:
        _ask(_of_cell(instance.cell_id))


@receiver(run_changed)
def _run(run: Run, **_: Any) -> None:
    if run.is_void:
        _ask(_of_cell(run.cell_id))
