from typing import Any

from django.core.exceptions import ValidationError

from cyclerdata.mapping import ColumnMapping
from lims.accounts.models import User
from lims.records.operations import acting, correct, create
from protocols.runs.importing.reading import headings
from protocols.runs.models import DataFile, InstrumentMapping
from protocols.runs.operations.files import claimed, queue_import


def map_columns(user: User, data_file: DataFile, mapping: Any, instrument: str = "") -> DataFile:
    """Read a table as `mapping` says. With an `instrument`, the lab's other tables are read alike."""
    with acting(user):
        data_file = claimed(user, data_file)
        data_file.require_mappable()
        columns = headings(data_file)
        checked = _checked(mapping, columns)
        data_file.mapping, data_file.instrument = checked.as_json(), instrument or data_file.instrument
        data_file.save(update_fields=["mapping", "instrument"])
        if data_file.run:  # the files of one run are read alike
            data_file.run.files.update(mapping=data_file.mapping)
        if instrument:
            _save_for_instrument(user, data_file, columns)
        return queue_import(user, data_file, "Its columns were mapped.")


def _checked(mapping: Any, columns: list[str]) -> ColumnMapping:
    try:
        checked = ColumnMapping.from_json(mapping)
    except ValueError as error:
        raise ValidationError(str(error)) from error
    if unknown := [column.source for column in checked.columns if column.source not in columns]:
        raise ValidationError(f"The file has no column “{unknown[0]}”.")
    return checked


def _save_for_instrument(user: User, data_file: DataFile, columns: list[str]) -> None:
    lab = {"project": data_file.project, "lab": data_file.lab}
    values = {"columns": columns, "mapping": data_file.mapping}
    saved = InstrumentMapping.objects.filter(
        **lab, instrument__iexact=data_file.instrument, voided_at=None
    ).first()
    if saved:
        correct(user, saved, f"Mapped anew on “{data_file}”.", **values)
    else:
        create(user, InstrumentMapping(**lab, **values, instrument=data_file.instrument))
    waiting = DataFile.objects.current().filter(**lab, needs_mapping=True, columns=columns)
    for other in waiting.filter(mapping__isnull=True).exclude(pk=data_file.pk):
        queue_import(user, other)
