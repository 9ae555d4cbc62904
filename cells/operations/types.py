from typing import Any

from cells.models import CellType
from cells.operations.cells import reassess
from lims.accounts.models import User
from lims.records.operations import acting, correct, create


def define_cell_type(user: User, **values: Any) -> CellType:
    return create(user, CellType(**values))


def correct_cell_type(user: User, cell_type: CellType, reason: str = "", **changes: Any) -> CellType:
    with acting(user, reason):
        cell_type = correct(user, cell_type, reason, **changes)
        for cell in cell_type.cells.select_for_update(no_key=True).order_by("pk"):
            reassess(cell)
    return cell_type
