"""An edition is one set of methods. After an upgrade, the worker brings each cell to the current one."""

import hashlib
from functools import cache

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from cells.models import Cell
from cyclerdata import conformance
from cyclerdata.metrics import life
from cyclerdata.metrics.catalogue import declared_methods
from cyclerdata.metrics.summary import METHOD_VERSION
from lims.jobs.models import Job
from lims.locks import lock_until_commit
from lims.records.models import STANDING
from lims.version import VERSION
from pipeline.models import CellEdition
from protocols.rpt.models import Rpt
from protocols.runs.models import Run
from protocols.runs.updates import UPDATE_CELL, ask

UPGRADE_REASON = "Cellbook's methods were revised."


@cache
def current_edition() -> str:
    """It changes with each release, each new method and each revision."""
    methods = sorted({repr(method) for method in declared_methods()})
    return hashlib.sha256(
        repr((VERSION, METHOD_VERSION, conformance.REVISION, life.REVISION, methods)).encode()
    ).hexdigest()


def is_behind(cell: Cell) -> bool:
    return not CellEdition.objects.filter(cell=cell, reached=current_edition()).exists()


def note_edition(cell: Cell) -> None:
    CellEdition.objects.update_or_create(
        cell=cell, defaults=dict.fromkeys(("reached", "asked"), current_edition())
    )


def _never_asked() -> QuerySet[Cell]:
    with_runs, with_rpts = (
        Exists(model.objects.filter(STANDING, cell=OuterRef("pk"))) for model in (Run, Rpt)
    )
    return Cell.objects.filter(with_runs | with_rpts).exclude(edition__asked=current_edition()).order_by("pk")


def queue_next_upgrade(finishing: Job | None = None) -> bool:
    """One cell at a time, so that people's own jobs need not wait. False once no cell is left."""
    with transaction.atomic():
        lock_until_commit("upgrading results")
        under_way = Job.objects.filter(finished_at=None, task=UPDATE_CELL, arguments__upgrade=True)
        if under_way.exclude(pk=finishing.pk if finishing else 0).exists():
            return True
        if not (cell := _never_asked().first()):
            return False
        CellEdition.objects.update_or_create(cell=cell, defaults={"asked": current_edition()})
        title = f"Update the results of {cell} to this release"
        ask(None, cell, UPDATE_CELL, title, reason=UPGRADE_REASON, long=True, upgrade=True)
    return True
