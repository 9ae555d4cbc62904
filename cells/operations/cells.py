from copy import copy
from typing import Any

from django.core.exceptions import ValidationError

from cells.lifecycle import MoveKind
from cells.models import Cell, LocalId, Location
from cells.operations.assessment import inspection_due, reassess, update_due
from cells.operations.locking import changing_cells
from cells.operations.moves import MAX_CELLS, make_move
from lims.accounts.models import User
from lims.projects.models import Lab, Project
from lims.records.operations import (
    correct,
    create,
    differences,
    locked,
    refuse_void,
    required_reason,
    save_valid,
    void,
)


def register_cell(user: User, project: Project, lab: Lab | None = None, **values: Any) -> Cell:
    """Unless another lab is named, the cell is with the user's own."""
    with changing_cells(user, project.pk):
        if (cell_type := values.get("cell_type")) and cell_type.base_type_id:
            raise ValidationError(
                {"cell_type": f"{cell_type} is a type of module; assemble it from its cells."}
            )
        return enter_cell(user, project, lab or project.lab_of(user), **values)


def enter_cell(
    user: User,
    project: Project,
    lab: Lab | None,
    local_id: str = "",
    location: Location | None = None,
    **values: Any,
) -> Cell:
    """A new cell or module, within `changing_cells`."""
    cell = Cell(project=project, lab=lab, location=location, **values)
    if not cell.past:  # nobody knows when that one came
        cell.received_on = cell.received_on or cell.day_of(cell.created_at)
    cell.inspection_due_on = inspection_due(cell)
    create(user, cell)
    if location:
        make_move(user, cell, MoveKind.RELOCATE, at=cell.created_at, location=location)
    return set_local_id(user, cell, local_id) if local_id else cell


def register_range(
    user: User, project: Project, first: int, last: int, prefix: str = "", digits: int = 3, **values: Any
) -> list[Cell]:
    """The cells `prefix` + `first` … `last`, padded with zeros to `digits`: all of them, or none."""
    with changing_cells(user, project.pk):
        project.require_staff(user, values.get("lab"))
        if not 0 <= last - first < MAX_CELLS:
            raise ValidationError({"last": f"A range counts upwards, and holds at most {MAX_CELLS} cells."})
        serials = [f"{prefix}{number:0{digits}}" for number in range(first, last + 1)]
        known = {
            text.lower() for text in project.cells.filter(voided_at=None).values_list("serial", flat=True)
        }
        if taken := [serial for serial in serials if serial.lower() in known]:
            more = f" and {len(taken) - 5} more" if len(taken) > 5 else ""
            raise ValidationError({"first": f"The project has {', '.join(taken[:5])}{more} already."})
        return [register_cell(user, project, serial=serial, **values) for serial in serials]


def set_local_id(user: User, cell: Cell, local_id: str = "") -> Cell:
    """The ID that the lab holding the cell gives it. An empty one takes it away."""
    with changing_cells(user, cell.project_id):
        cell = locked(cell)
        cell.authorise_change(user)
        refuse_void(cell)
        if cell.lab is None:
            raise ValidationError({"local_id": f"No lab holds {cell}, so it can have no lab's own ID."})
        record = cell.local_ids.filter(lab=cell.lab).first()
        if value := local_id.strip():
            record = record or LocalId(project=cell.project, cell=cell, lab=cell.lab, created_by=user)
            record.value = value
            try:
                save_valid(record)
            except ValidationError as error:
                raise ValidationError({"local_id": error.messages}) from error
        elif record:
            record.delete()
    return cell


def correct_cell(user: User, cell: Cell, reason: str = "", **changes: Any) -> Cell:
    with changing_cells(user, cell.project_id, reason=reason):
        before = locked(cell)
        cell = amend_cell(user, copy(before), reason, **changes)
        reassess([before, cell])
    return cell


def amend_cell(user: User, cell: Cell, reason: str, **changes: Any) -> Cell:
    """`correct_cell` for a locked cell, less the flags of its lot."""
    cell.authorise_change(user)
    changes = differences(cell, changes)
    if "location" in changes:
        raise ValidationError({"location": "A change of location is a move, not a correction."})
    if "cell_type" in changes:
        if cell.module_id or cell.is_module or changes["cell_type"].base_type_id:
            raise ValidationError({"cell_type": "A module and its cells keep the types it was built with."})
        if cell.sensor_checks.filter(voided_at=None).exists():
            raise ValidationError({"cell_type": f"{cell} has checks of its type's sensors; void them first."})
    local_id = changes.pop("local_id", None)
    if "lab" in changes:
        lab = changes.pop("lab")
        cell.project.require_staff(user, lab)
        if cell.lab:  # a technician hands a cell on by shipping it
            cell.project.require_manager(user)
        cell.project.check_partner(lab)
        make_move(user, cell, MoveKind.REASSIGN, required_reason(reason), lab=lab, location=None)
    cell = correct(user, cell, reason, **changes)
    update_due(cell)
    return cell if local_id is None else set_local_id(user, cell, local_id)


def void_cell(user: User, cell: Cell, reason: str) -> Cell:
    with changing_cells(user, cell.project_id, reason=reason):
        cell = void(user, cell, reason)
        if cell.module_id or cell.members.exists():
            raise ValidationError(f"Take {cell.module or cell} apart first.")
        if item := cell.shipment_items.filter(outcome="pending").first():
            raise ValidationError(f"{cell} is in shipment {item.shipment}, which is still open.")
        cell.local_ids.all().delete()  # so that the cell entered in its place can have them
        cell.inspection_due_on = None
        cell.save(update_fields=["inspection_due_on"])
        reassess([cell])
    return cell
