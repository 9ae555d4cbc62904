from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File

from cells.models import CellType, TypeDocument
from cells.operations.assessment import reassess
from cells.operations.locking import changing_cells
from cells.operations.sensors import reassess_sensors
from cells.ratings import INHERITED, module_ratings
from lims.accounts.models import User
from lims.files.operations import store
from lims.records.operations import acting, correct, create, differences

MAX_DOCUMENT_BYTES = 50 * 2**20


def define_cell_type(user: User, **values: Any) -> CellType:
    return create(user, CellType(**values))


def correct_cell_type(user: User, cell_type: CellType, reason: str = "", **changes: Any) -> CellType:
    with changing_cells(user, cell_type.project_id, reason=reason):
        cell_type.authorise_change(user)
        if cell_type.base_type and (fixed := set(differences(cell_type, changes)) & set(INHERITED)):
            raise ValidationError(dict.fromkeys(fixed, f"A module inherits this from {cell_type.base_type}."))
        cell_type = correct(user, cell_type, reason, **changes)
        for built in cell_type.module_types.all():
            correct(user, built, reason, **module_ratings(cell_type, built.series, built.parallel))
        for changed in (cell_type, *cell_type.module_types.all()):
            reassess(changed.cells.all())
        for cell in cell_type.cells.filter(voided_at=None, sensor_checks__isnull=False).distinct():
            try:
                reassess_sensors(cell)
            except ValidationError as error:
                raise ValidationError({"sensors": error.messages}) from error
    return cell_type


def add_document(user: User, cell_type: CellType, kind: str, file: File[Any]) -> TypeDocument:
    with acting(user):
        cell_type.project.require_staff(user)
        if not 0 < file.size <= MAX_DOCUMENT_BYTES:
            raise ValidationError(
                {"file": f"A document has from 1 byte to {MAX_DOCUMENT_BYTES // 2**20} MiB."}
            )
        stored = store(file)
        known = cell_type.documents.filter(voided_at=None, kind=kind, file=stored).first()
        return known or create(
            user, TypeDocument(cell_type=cell_type, kind=kind, name=file.name or "document", file=stored)
        )
