"""Everything that marks a cell as stale, apart from the operations on its own files, runs and RPTs.

What needs no file is also done at once: the weeks of RPTs and their fade. A lab that only reports values
then needs no worker for them.
"""

from typing import Any

from django.db.models import QuerySet
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver

from cells.intake.columns import ELECTRODE
from cells.models import Cell, CellType, Inspection
from cells.signals import cells_inspected
from lims.accounts.models import User
from lims.jobs.operations import enqueue
from lims.projects.models import Lab, Project
from lims.records.models import STANDING
from lims.records.operations import actor
from pipeline.stages import is_updating
from protocols.ageing.fades import refresh_fades
from protocols.comments.models import Comment
from protocols.conformance.comparing import forget
from protocols.driving.models import BmsLog
from protocols.fits.models import IS_FIT
from protocols.library.models import ProtocolVersion
from protocols.library.ratings import own_ratings, ratings_of
from protocols.life.cycles import forget_run
from protocols.life.health import refresh_health
from protocols.rpt.models import Rpt
from protocols.rpt.operations.evaluation import release_run
from protocols.rpt.operations.moving import hand_over
from protocols.rpt.operations.shelving import shelve_cuts_of
from protocols.rpt.operations.values import changing_rpts
from protocols.rpt.placing import place_rpts
from protocols.rpt.signals import rpt_changed
from protocols.runs.matching.channels import waiting_files
from protocols.runs.models import DataFile, Run
from protocols.runs.operations.files import queue_import
from protocols.runs.operations.runs import queue_rebuild
from protocols.runs.signals import file_moving, file_returned, file_voiding, run_changed
from protocols.runs.updates import MATCH_RUNS, lane_of, mark_stale
from protocols.testing.models import CellTest
from protocols.testing.signals import test_changed, test_ended, test_started, test_voided
from safety.models import AbuseLog


def _mark_cells_of(runs: QuerySet[Run]) -> None:
    for cell in Cell.objects.filter(pk__in=runs.filter(STANDING).values("cell")).select_related("project"):
        mark_stale(cell)


@receiver(run_changed)
def _run(run: Run, user: User, **_: Any) -> None:
    if run.is_void:
        release_run(user, run)
        forget(run)
        with changing_rpts(user, run.cell_id):
            forget_run(run)
            refresh_health(run.cell)
    if not is_updating.get():
        mark_stale(run.cell, user)


@receiver(file_moving)
def _file(data_file: DataFile, cell: Cell, user: User, **_: Any) -> None:
    hand_over(user, data_file, cell)


@receiver(file_voiding)
def _voided_file(data_file: DataFile, user: User, **_: Any) -> None:
    shelve_cuts_of(user, data_file)


@receiver(file_returned)
def _returned_file(data_file: DataFile, voided: list[DataFile], **_: Any) -> None:
    """What was tied to its voided states goes wherever it goes from now on."""
    for model in (Comment, BmsLog):
        model.objects.filter(data_file__in=voided).update(data_file=data_file)
    logs = AbuseLog.objects.filter(STANDING)
    if not logs.filter(data_file=data_file).exists():  # a file is one log at most
        latest = logs.filter(data_file__in=voided, abuse_test__cell=data_file.cell_id).order_by("-pk")[:1]
        logs.filter(pk__in=latest.values("pk")).update(data_file=data_file)


@receiver(rpt_changed)
def _rpt(rpt: Rpt, user: User | None, **_: Any) -> None:
    if rpt.is_void:
        rpt.results.filter(IS_FIT).delete()
    if not is_updating.get():
        refresh_fades(rpt.cell)
        refresh_health(rpt.cell)
        if rpt.review != Rpt.Review.ACCEPTED:  # an acceptance changes no result
            mark_stale(rpt.cell, user)


@receiver([test_started, test_ended, test_changed, test_voided])
def _test(test: CellTest, user: User, **_: Any) -> None:
    """Files may come in before their test is entered, with or without their cell."""
    cell = test.cell
    with changing_rpts(user, cell.pk):
        place_rpts(user, cell)
    mark_stale(cell, user)
    if waiting_files(cell.project).exists():
        title = f"Look for data of {cell} in the inbox"
        enqueue(user, cell.project, MATCH_RUNS, title, lane=lane_of(cell.project_id, None))


@receiver(post_save, sender=Inspection)
def _inspection(instance: Inspection, created: bool, update_fields: Any, **_: Any) -> None:
    """Densities refer to the first weight and volume."""
    measured = instance.weight_g or instance.volume_ml or not created
    if measured and (update_fields is None or {"weight_g", "volume_ml", "voided_at"} & update_fields):
        mark_stale(instance.cell)


@receiver(cells_inspected)
def _inspections(cells: list[Cell], **_: Any) -> None:
    _mark_cells_of(Run.objects.filter(cell__in=cells))


@receiver(post_save, sender=ProtocolVersion)
def _protocol(instance: ProtocolVersion, created: bool, **_: Any) -> None:
    """A file's header may name it."""
    if created:
        unlinked = Run.objects.filter(
            cell__project=instance.project, test=None, version=None, version_basis=""
        )
        _mark_cells_of(unlinked.filter(metadata__has_key="procedure"))


def _is_saved(field: str, instance: Any, update_fields: Any) -> bool:
    return instance.pk is not None and (update_fields is None or field in update_fields)


@receiver(pre_save, sender=Cell)
@receiver(pre_save, sender=CellType)
def _note_ratings(sender: type[Cell | CellType], instance: Any, update_fields: Any, **_: Any) -> None:
    is_rated = sender is CellType or any(
        _is_saved(name, instance, update_fields) for name in ("cell_type", *ELECTRODE)
    )
    stored: Any = Cell.objects.select_related("cell_type") if sender is Cell else CellType.objects
    before = stored.filter(pk=instance.pk).first() if instance.pk and is_rated else None
    instance.has_new_ratings = before is not None and _rated(before) != _rated(instance)
    instance.has_new_cycles = before is not None and _is_anode(before) != _is_anode(instance)


def _rated(record: Cell | CellType) -> tuple[Any, ...]:
    if isinstance(record, Cell):
        return record.cell_type_id, own_ratings(record)
    return ratings_of(record), record.specific_capacity_mah_per_g


def _is_anode(record: Cell | CellType) -> bool:
    return (record.cell_type if isinstance(record, Cell) else record).is_anode


@receiver(post_save, sender=Cell)
@receiver(post_save, sender=CellType)
def _ratings(sender: type[Cell | CellType], instance: Any, **_: Any) -> None:
    if instance.has_new_ratings:
        cells = Cell.objects.filter(**{"cell_type" if sender is CellType else "pk": instance.pk})
        for cell in cells.filter(pk__in=Rpt.objects.standing().values("cell")).order_by("pk"):
            with changing_rpts(None, cell.pk):
                refresh_fades(cell)
                refresh_health(cell)
        _mark_cells_of(Run.objects.filter(cell__in=cells))
        for run in Run.objects.filter(STANDING, cell__in=cells) if instance.has_new_cycles else ():
            queue_rebuild(actor()[0], run, actor()[1])  # an anode's efficiency is the other way round


@receiver(pre_save, sender=Run)
def _run_name(instance: Run, update_fields: Any, **_: Any) -> None:
    """Runs that state no date are in the order of their names."""
    if instance.started_at is None and not is_updating.get() and _is_saved("name", instance, update_fields):
        _mark_cells_of(Run.objects.filter(pk=instance.pk).exclude(name=instance.name))


@receiver(pre_save, sender=Project)
def _note_limit(instance: Project, **_: Any) -> None:
    others = Project.objects.exclude(end_of_life_capacity_percent=instance.end_of_life_capacity_percent)
    vars(instance)["has_new_limit"] = instance.pk is not None and others.filter(pk=instance.pk).exists()


@receiver(post_save, sender=Project)
def _end_of_life_limit(instance: Project, **_: Any) -> None:
    if vars(instance)["has_new_limit"]:
        for cell in instance.cells.filter(life__isnull=False).select_related("cell_type").order_by("pk"):
            with changing_rpts(None, cell.pk):
                refresh_health(cell)


@receiver(pre_save, sender=Lab)
def _time_zone(instance: Lab, update_fields: Any, **_: Any) -> None:
    """Most cyclers state no zone, so their files are dated in the lab's."""
    rezoned = Lab.objects.filter(pk=instance.pk).exclude(time_zone=instance.time_zone)
    if _is_saved("time_zone", instance, update_fields) and rezoned.exists():
        user, reason = actor()[0], f"The time zone of {instance} was corrected."
        runs = Run.objects.filter(STANDING, lab=instance, started_at__isnull=False)
        for run in runs.select_related("cell"):
            queue_rebuild(user, run, reason)
        # The time of a file in the inbox decides which cell on its channel it goes to.
        for waiting in DataFile.objects.current().filter(lab=instance, cell=None, summary__isnull=False):
            queue_import(user or waiting.created_by, waiting, reason)
