"""Which files are earlier or later states of one recording."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from cyclerdata.errors import ReadError
from lims.files.models import StoredFile
from protocols.runs.importing.reading import Reading, reading
from protocols.runs.models import DataFile
from protocols.runs.models.files import DataFileQuerySet

RECENT_STATES = 8
# The fields of a file that its import sets.
IMPORTED = (
    *("run", "summary", "records_digest", "opening_digest", "offset_rows", "offset_s"),
    *("mapping", "saved_mapping", "needs_mapping", "columns"),
    *("stands_alone", "joined", "moved_from", "run_entries"),
)


def known_states(stored: StoredFile, among: DataFileQuerySet) -> list[DataFile]:
    """Files whose bytes `stored` begins with, the longest first, back to one that has been read at least."""
    for most in (RECENT_STATES, None):
        states = stored.states(most=most)
        found = list(
            among.standing().filter(file__in=states).select_related("file").order_by("-file__size", "-pk")
        )
        if states[0].base_id is None or any(one.summary for one in found):
            break
    return found


def of_its_channel(data_file: DataFile, files: DataFileQuerySet) -> DataFileQuerySet:
    """Without those that are another channel or test. A file is the same in a zip as by itself."""
    return files.filter(part__in=("", data_file.part)) if data_file.is_channel else files


def neighbours(data_file: DataFile) -> DataFileQuerySet:
    """The other files of its cell, or of its inbox, that may hold the same records."""
    files = DataFile.objects.filter(project=data_file.project_id, cell=data_file.cell_id)
    return of_its_channel(data_file, files).exclude(pk=data_file.pk)


def grown_from(data_file: DataFile) -> list[DataFile]:
    """Those of them that it replaces, as its bytes show."""
    if data_file.file.base_id is None or data_file.run_id:
        return []
    same_part = neighbours(data_file).filter(part=data_file.part)
    return [one for one in known_states(data_file.file, same_part) if not one.superseded_by_id]


def start_of(data_file: DataFile) -> tuple[Any, ...]:
    """By the file's own clock, since two states may have been read in the zones of different labs."""
    summary = data_file.summary or {}
    began = summary.get("started_at") and datetime.fromisoformat(summary["started_at"]).replace(tzinfo=None)
    return summary.get("format"), began, summary.get("start_s")


def same_start(data_file: DataFile, among: DataFileQuerySet) -> list[DataFile]:
    """The files that begin as this one does. Only they can be states of it."""
    file_format, began, _ = start_of(data_file)
    read = among.current().filter(summary__format=file_format).exclude(pk=data_file.pk)
    if began:
        read = read.filter(summary__started_at__startswith=began.isoformat())
    if data_file.opening_digest:
        read = read.filter(opening_digest__in=("", data_file.opening_digest))
    same = [other.pk for other in read.only("summary") if start_of(other) == start_of(data_file)]
    return list(DataFile.objects.filter(pk__in=same).select_related("file", "lab")) if same else []


def _digest_of(data_file: DataFile, rows: int) -> str | None:
    if rows == data_file.rows and data_file.records_digest:
        return data_file.records_digest
    try:
        with reading([data_file]) as own:
            return own.digest(rows)
    except ReadError:
        return None


def held_by(own: Reading, alike: Sequence[DataFile]) -> list[DataFile]:
    """The files all of whose records this one holds."""
    return [
        other
        for other in alike
        if other.rows <= own.rows and own.digest(other.rows) == _digest_of(other, other.rows)
    ]


def holder_of(own: Reading, alike: Sequence[DataFile]) -> DataFile | None:
    """A file that holds all the records of this one and more: an old copy has arrived late."""
    longer = (other for other in alike if other.rows > own.rows)
    return next((one for one in longer if _digest_of(one, own.rows) == own.files[0].records_digest), None)


def inherit(latest: DataFile, earlier: Sequence[DataFile]) -> None:
    """What people have said of a file holds for its later states. Nothing is saved."""
    for state in earlier:
        latest.stands_alone |= state.stands_alone
        latest.joined = latest.joined or state.joined
        latest.run_entries = latest.run_entries if latest.run_entries is not None else state.run_entries
        latest.moved_from = sorted({*latest.moved_from, *state.moved_from} - {latest.cell_id})


def voided_states(data_file: DataFile) -> list[DataFile]:
    """A file that was voided and is sent again has the same records, so what people said of them holds."""
    voided = DataFile.objects.filter(cell=data_file.cell_id, voided_at__isnull=False, line__isnull=False)
    if data_file.is_channel:  # whose rows are not those of the whole file
        voided = voided.filter(part=data_file.part)
    if data_file.cell_id is None or not voided.exists():
        return []
    same = voided.filter(file__in=data_file.file.states(), part=data_file.part)
    if data_file.opening_digest:
        same |= voided.filter(opening_digest=data_file.opening_digest)
    in_use = DataFile.objects.current().filter(line__in=same.values("line")).values("line")
    states = same.exclude(line__in=in_use).order_by("-voided_at", "-pk")
    return [one for one in states if start_of(one) == start_of(data_file)]


def supersede(
    earlier: Sequence[DataFile], latest: DataFile, voided: Sequence[DataFile] = (), saving: Sequence[str] = ()
) -> None:
    """Earlier states point at the next one, so a new state writes one row however often the file grows.

    `saving` names further fields of `latest` to save.
    """
    lines = {state.line for state in (*earlier, latest, *voided) if state.line}
    latest.line = min(lines, default=latest.pk)
    if others := lines - {latest.line}:
        DataFile.objects.filter(line__in=others).update(line=latest.line)
    latest.save(update_fields=["line", *saving])
    DataFile.objects.filter(pk__in=[state.pk for state in earlier]).update(
        superseded_by=latest, line=latest.line, run=latest.run
    )
