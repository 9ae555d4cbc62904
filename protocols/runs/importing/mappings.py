"""Which mapping a table is read by: its own, its earlier state's, or the one that its lab has saved."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from lims.records.models import STANDING
from protocols.runs.importing.reading import headings
from protocols.runs.models import DataFile, InstrumentMapping


def choose_mapping(data_file: DataFile, earlier: Sequence[DataFile] = ()) -> None:
    for state in earlier:
        if state.summary or state.mapping:
            data_file.columns = data_file.columns or state.columns
        if data_file.mapping is None:
            data_file.mapping, data_file.saved_mapping = state.mapping, state.saved_mapping
    if data_file.mapping is None and not (earlier or data_file.line):
        data_file.mapping = _own_when_voided(data_file)
    if data_file.mapping is None:
        data_file.saved_mapping = _saved_for(data_file)
    if (saved := data_file.saved_mapping) and not saved.is_void:
        data_file.mapping = saved.mapping


def _own_when_voided(data_file: DataFile) -> Any:
    """A file that was voided and is sent again for its cell is read as a person said."""
    same = DataFile.objects.filter(cell=data_file.cell_id or 0, part=data_file.part).exclude(STANDING)
    voided = same.filter(file__in=data_file.file.states()).order_by("-voided_at", "-pk").first()
    return voided.mapping if voided and not voided.saved_mapping_id else None


def _saved_for(data_file: DataFile) -> InstrumentMapping | None:
    """The one for tables with these headings, unless two instruments' differ."""
    standing = InstrumentMapping.objects.filter(project=data_file.project, voided_at=None)
    saved = standing.filter(lab=data_file.lab)
    if data_file.instrument:  # whose mapping may have been saved in the inbox, for no lab
        saved = standing.filter(Q(lab=data_file.lab) | Q(lab=None), instrument__iexact=data_file.instrument)
    if saved and not data_file.columns:
        data_file.columns = headings(data_file)
    fitting = [one for one in saved if one.columns == data_file.columns]
    fitting = [one for one in fitting if one.lab_id == data_file.lab_id] or fitting
    return fitting[0] if fitting and all(one.mapping == fitting[0].mapping for one in fitting) else None
