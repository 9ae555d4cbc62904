from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File

from cells.flags import flags_of
from cells.models import Cell, Inspection, Photo
from cells.models.inspections import MEASUREMENTS, VISUAL_CHECKS
from cells.operations.cells import reassess
from lims.accounts.models import User
from lims.files.images import open_picture
from lims.records.operations import acting, correct, create, locked, refuse_void, save_valid, void

Photos = Mapping[str, Sequence[File[Any]]]  # by view


def record_inspection(user: User, cell: Cell, photos: Photos | None = None, **values: Any) -> Inspection:
    with acting(user):
        cell = locked(cell)
        cell.authorise_change(user)
        refuse_void(cell)
        inspection = Inspection(
            cell=cell, lab=cell.lab or cell.project.lab_of(user), created_by=user, **values
        )
        inspection.clean_fields()
        inspection.flags = flags_of(inspection)
        save_valid(inspection)
        add_photos(user, inspection, photos or {})
        return _settled(inspection)


def correct_inspection(
    user: User, inspection: Inspection, reason: str = "", photos: Photos | None = None, **changes: Any
) -> Inspection:
    with acting(user, reason):
        locked(inspection.cell)
        inspection = correct(user, inspection, reason, **changes)
        add_photos(user, inspection, photos or {})
        return _settled(inspection)


def void_inspection(user: User, inspection: Inspection, reason: str) -> Inspection:
    with acting(user, reason):
        cell = locked(inspection.cell)
        inspection = void(user, inspection, reason)
        reassess(cell)
    return inspection


def add_photos(user: User, inspection: Inspection, photos: Photos) -> Inspection:
    with acting(user):
        inspection.authorise_change(user)
        refuse_void(inspection)
        pictures = []
        for view, uploads in photos.items():
            for upload in uploads:
                try:
                    pictures.append((view, upload.name, open_picture(upload)))
                except ValueError as error:
                    raise ValidationError({f"{view}_photos": f"“{upload.name}” {error}"}) from error
        for view, name, picture in pictures:
            file, thumbnail = picture.keep()
            if not inspection.photos.filter(view=view, file=file).exists():
                values = {
                    "name": name,
                    "media_type": picture.media_type,
                    "file": file,
                    "thumbnail": thumbnail,
                }
                create(user, Photo(inspection=inspection, view=view, **values))
    return inspection


def _settled(inspection: Inspection) -> Inspection:
    """The rules that span an inspection and its photographs, then the flags."""
    if inspection.damage and not inspection.photos.filter(view=Photo.View.DAMAGE).exists():
        raise ValidationError({"damage_photos": "Damage needs a photograph."})
    values = [*(getattr(inspection, name) for name in MEASUREMENTS + VISUAL_CHECKS), *inspection.thickness_mm]
    if all(value is None for value in values) and not (inspection.notes or inspection.photos.exists()):
        raise ValidationError("Record at least one measurement, check or photograph.")
    reassess(inspection.cell)
    inspection.refresh_from_db(fields=["flags"])
    return inspection
