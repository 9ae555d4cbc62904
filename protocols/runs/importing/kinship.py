"""How a newly read file relates to the cell's other files."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from cyclerdata.errors import ReadError
from protocols.runs.importing.reading import Reading, reading
from protocols.runs.models import DataFile, Run
from protocols.runs.models.files import DataFileQuerySet

CLOCK_SLACK_S = 120
LONGEST_HANDOVER_S = 600  # of test time between the last record of one file and the first of the next


def siblings(data_file: DataFile) -> DataFileQuerySet:
    return (
        DataFile.objects.current()
        .filter(project=data_file.project, cell=data_file.cell)
        .exclude(pk=data_file.pk)
    )


def grown_from(data_file: DataFile) -> list[DataFile]:
    """The files whose bytes this one begins with."""
    return list(siblings(data_file).filter(file__in=data_file.file.states()))


def _same_start(own: Reading) -> list[DataFile]:
    def start(summary: Any) -> tuple[Any, ...]:
        return summary["format"], summary["started_at"], summary["start_s"]

    read = siblings(own.files[0]).exclude(records_digest="")
    return [other for other in read if start(other.summary) == start(own.summary)]


def _rows(data_file: DataFile) -> int:
    return int((data_file.summary or {})["rows"])


def earlier_states(own: Reading) -> list[DataFile]:
    """The files all of whose records this one holds."""
    by_records = [
        other
        for other in _same_start(own)
        if _rows(other) <= own.rows and own.digest(_rows(other)) == other.records_digest
    ]
    return list({*grown_from(own.files[0]), *by_records})


def later_state(own: Reading) -> DataFile | None:
    """A file that holds all the records of this one and more: an old copy has arrived late."""
    for other in _same_start(own):
        if _rows(other) > own.rows:
            try:
                with reading([other]) as longer:
                    if longer.digest(own.rows) == own.digest(own.rows):
                        return other
            except ReadError:
                continue
    return None


def declared_run(data_file: DataFile) -> Run | None:
    """The run of the files that were sent as one test with this one, whichever was imported first."""
    first = data_file.continues_id or data_file.pk
    group = DataFile.objects.standing().filter(Q(pk=first) | Q(continues=first), cell=data_file.cell)
    return Run.objects.filter(files__in=group, voided_at=None).first()


def continued_run(own: Reading) -> Run | None:
    """The one run whose test this file evidently continues or precedes."""
    if own.analysis.kind != Run.Kind.TIMESERIES or own.files[0].stands_alone:
        return None
    others = siblings(own.files[0]).filter(
        run__isnull=False, stands_alone=False, summary__format=own.analysis.format
    )
    runs = {other.run for other in others if _one_test(own.summary, other.summary)}
    return runs.pop() if len(runs) == 1 else None


def _one_test(*summaries: Any) -> bool:
    if any(summary["start_s"] is None for summary in summaries):
        return False
    first, second = sorted(summaries, key=lambda summary: summary["start_s"])
    lead_s = second["start_s"] - first["start_s"]
    if lead_s <= LONGEST_HANDOVER_S:  # both begin where a test begins
        return False
    follows = 0 <= lead_s - first["duration_s"] <= LONGEST_HANDOVER_S
    if not (first["started_at"] and second["started_at"]):
        return bool(follows)
    wall = datetime.fromisoformat(second["started_at"]) - datetime.fromisoformat(first["started_at"])
    downtime_s = wall / timedelta(seconds=1) - lead_s
    return bool(abs(downtime_s) <= CLOCK_SLACK_S or (follows and downtime_s > 0))
