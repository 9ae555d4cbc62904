from typing import Any

from cells.flags import flags_of
from cells.models import Cell
from lims.accounts.models import User
from lims.projects.models import Lab, Project
from lims.records.operations import acting, correct, create


def register_cell(user: User, project: Project, lab: Lab | None = None, **values: Any) -> Cell:
    """Unless another lab is named, the cell is with the user's own."""
    return create(user, Cell(project=project, lab=lab or project.lab_of(user), **values))


def correct_cell(user: User, cell: Cell, reason: str = "", **changes: Any) -> Cell:
    with acting(user, reason):
        cell = correct(user, cell, reason, **changes)
        reassess(cell)
    return cell


def reassess(cell: Cell) -> None:
    """Bring the flags of a locked cell's inspections up to date. The history keeps the earlier ones."""
    for inspection in cell.inspections.filter(voided_at=None):
        if (flags := flags_of(inspection)) != inspection.flags:
            inspection.flags = flags
            inspection.save(update_fields=["flags"])
