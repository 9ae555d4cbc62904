"""Which of a cell's files are one test. It follows from the files and people's word, not from their order."""

import uuid
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from cyclerdata.metrics.life.sequence import SAME_MOMENT_S
from protocols.runs.importing.states import start_of
from protocols.runs.models import DataFile, Run

CLOCK_SLACK_S = 120
LONGEST_HANDOVER_S = 600  # of test time between the last record of one file and the first of the next


class _Span(NamedTuple):
    file: DataFile
    start_s: float
    end_s: float
    zero: float | None  # the Unix time at which its test time was zero


def declare_one_test(files: Iterable[DataFile]) -> None:
    """With all the files that any of them was joined to. A voided one may be sent again."""
    ids = [one.pk for one in files]
    marks = set(DataFile.objects.filter(pk__in=ids).exclude(joined=None).values_list("joined", flat=True))
    cells = DataFile.objects.filter(pk__in=ids).values("cell")
    with_marks = DataFile.objects.filter(cell__in=cells, joined__in=marks, superseded_by=None)
    DataFile.objects.filter(pk__in=[*ids, *with_marks.values_list("pk", flat=True)]).update(
        joined=uuid.uuid4()
    )


def in_order(files: Iterable[DataFile]) -> list[DataFile]:
    def place(file: DataFile) -> tuple[float, float, int]:
        summary = file.summary or {}
        began = datetime.fromisoformat(summary["started_at"]).timestamp() if summary.get("started_at") else 0
        return began, summary.get("start_s") or 0, file.pk

    return sorted(files, key=place)


def tests_among(files: Sequence[DataFile]) -> list[list[DataFile]]:
    """Each file is in one of the lists. All are in the order of time."""
    files = in_order(files)
    groups = {file.pk: [file] for file in files}
    first_with = {file.joined: file for file in reversed(files)}
    declared = [(first_with[file.joined], file) for file in files if file.joined]
    for one, other in (*declared, *_evident_pairs(files)):
        if (group := groups[one.pk]) is not groups[other.pk]:
            group += groups[other.pk]
            groups |= {file.pk: group for file in group}
    return [in_order(group) for group in {id(groups[file.pk]): groups[file.pk] for file in files}.values()]


def _spans(files: Sequence[DataFile]) -> Iterator[_Span]:
    for file in files:
        summary = file.summary or {}
        if summary.get("kind") == Run.Kind.TIMESERIES and not file.stands_alone:
            start_s, began = summary["start_s"], summary["started_at"]
            zero = datetime.fromisoformat(began).timestamp() - start_s if began else None
            yield _Span(file, start_s, start_s + summary["duration_s"], zero)


def _alike(one: DataFile, other: DataFile) -> bool:
    return bool(start_of(one)[0] == start_of(other)[0] and one.mapping == other.mapping)


def _evident_pairs(files: Sequence[DataFile]) -> list[tuple[DataFile, DataFile]]:
    """Files whose clocks agree, and files of which only one carries on the other's test time."""
    spans = sorted(_spans(files), key=lambda span: span.start_s)
    agreeing, following = [], []
    for second in spans:
        for first in spans:
            if first.start_s >= second.start_s:
                break
            downtime_s = None if first.zero is None or second.zero is None else second.zero - first.zero
            if second.start_s - first.start_s <= LONGEST_HANDOVER_S:  # both begin where a test begins
                is_copy = downtime_s is not None and abs(downtime_s) <= SAME_MOMENT_S
                if is_copy and _alike(first.file, second.file):  # that lacks the first records
                    agreeing.append((first.file, second.file))
                continue
            if not _alike(first.file, second.file):
                continue
            follows = 0 <= second.start_s - first.end_s <= LONGEST_HANDOVER_S
            if downtime_s is not None and abs(downtime_s) <= CLOCK_SLACK_S:
                agreeing.append((first.file, second.file))
            elif follows and (downtime_s is None or downtime_s > 0):
                following.append((first.file, second.file))
    successors, predecessors = (Counter(pair[side].pk for pair in (*agreeing, *following)) for side in (0, 1))
    return agreeing + [pair for pair in following if successors[pair[0].pk] == predecessors[pair[1].pk] == 1]
