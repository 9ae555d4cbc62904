"""A file with several tests becomes one data file for each. They share the stored original.

The channels of a workbook or a table go to the inbox. The files of a zip stay on the cell that it came for.
"""

from collections.abc import Sequence
from copy import copy
from typing import Any

from django.db.models import Q

from cells.models import Cell
from cyclerdata.analysis import list_members
from cyclerdata.errors import MappingNeededError, ReadError
from cyclerdata.limits import MAX_PARTS
from lims.accounts.models import User
from lims.files.operations import on_disk
from lims.jobs.models import Job
from lims.jobs.operations import JobError
from lims.locks import lock_until_commit
from lims.records.operations import acting, create
from protocols.runs.importing.grouping import LONGEST_HANDOVER_S, tests_among
from protocols.runs.importing.reading import reading
from protocols.runs.importing.states import known_states, start_of
from protocols.runs.models import DataFile
from protocols.runs.operations.files import queue_import

_OPENING_ROWS = 10
_SHARED = ("project", "lab", "name", "file", "instrument", "version", "mapping", "saved_mapping")
_OF_THE_CELL = ("cell", "test", "channel", "cell_label")


def split_channels(job: Job, data_file: DataFile, names: Sequence[str]) -> None:
    """A cell that the file came with cannot be right for all of them."""
    user = _sender(job, data_file)
    parts = [f"{data_file.part}|{name}"[:255] if data_file.part else name for name in names]
    unplaced = {"test": None, "channel": "", "cell_label": ""}
    places = {part: unplaced | {"cell": _cell_of_earlier_state(user, data_file, part)} for part in parts}
    _split(user, data_file, places, everywhere=True, reason=f"The file holds {len(parts)} channels or tests.")


def split_zip(job: Job, data_file: DataFile) -> bool:
    """Says whether it was a zip of separate tests. One that a person called one test stays whole."""
    if data_file.part or data_file.run_id or data_file.continues_id or data_file.joined:
        return False
    with on_disk(data_file.file) as path:
        members = list_members(path)
    if not members or _is_one_test(data_file, members):
        return False
    if len(members) > MAX_PARTS:
        raise JobError(
            f"The zip holds more than the limit of {MAX_PARTS} separate files; send it in smaller zips."
        )
    places = {member: {name: getattr(data_file, name) for name in _OF_THE_CELL} for member in members}
    reason = "The files in the zip are separate tests."
    _split(_sender(job, data_file), data_file, places, everywhere=data_file.cell is None, reason=reason)
    return True


def _sender(job: Job, data_file: DataFile) -> User:
    user = job.created_by or data_file.created_by
    assert user
    return user


def _split(
    user: User, data_file: DataFile, places: dict[str, dict[str, Any]], *, everywhere: bool, reason: str
) -> None:
    """The file itself becomes the first part. No part is made twice, on its cell or `everywhere`."""
    with acting(user, reason):
        lock_until_commit(f"receiving {data_file.file.sha256}")
        others = data_file.other_parts()
        if not everywhere:
            others = others.filter(Q(cell=data_file.cell) | Q(moved_from__contains=[data_file.cell_id]))
        known = set(others.values_list("part", flat=True))
        missing = [part for part in places if part not in known]
        if not missing:
            raise JobError(
                "This file was sent twice. Its channels or tests are listed already; void this copy."
            )
        shared = {name: getattr(data_file, name) for name in _SHARED}
        for part in missing:
            own = data_file if part == missing[0] else DataFile(**shared)
            own.part, own.continues, own.joined, own.moved_from = part, None, None, []
            for name, value in places[part].items():
                setattr(own, name, value)
            if own.pk:
                own.save()
            queue_import(user, own if own.pk else create(user, own), reason)


def _is_one_test(data_file: DataFile, members: Sequence[str]) -> bool:
    """By the rule for files that are sent one by one. A copy of the start of another file does not count."""
    longest: dict[tuple[object, ...], DataFile] = {}
    for number, member in enumerate(members, 1):
        file = copy(data_file)
        file.pk, file.part, file.stands_alone = number, member, False
        try:
            with reading([file]) as own:
                file.summary = own.summary
                opening = (*start_of(file), own.digest(min(own.rows, _OPENING_ROWS)))
        except MappingNeededError:
            return True  # the zip is mapped as a whole, and is then looked at again
        except ReadError:
            return False  # so that this file fails alone
        if opening not in longest or file.rows > longest[opening].rows:
            longest[opening] = file
        if sum((start_of(each)[2] or 0) <= LONGEST_HANDOVER_S for each in longest.values()) > 1:
            return False  # two of them begin where a test begins
    return len(tests_among(list(longest.values()))) == 1


def _cell_of_earlier_state(user: User, data_file: DataFile, part: str) -> Cell | None:
    """A part of a file that has grown goes where people have put it before."""
    same_part = DataFile.objects.filter(project=data_file.project_id, part=part)
    earlier = next(iter(known_states(data_file.file, same_part)), None)
    return earlier.cell if earlier and earlier.cell and earlier.cell.changeable_by(user) else None
