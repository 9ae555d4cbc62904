"""A run's pulses in batches. A batch stays the same when the run grows, unless it is the last."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cyclerdata.metrics.fitting.pulses import MOST_RECORDS
from protocols.runs.models import Run

FEWEST_PULSES, MOST_PULSES = 20, 300
MOST_ROWS = 2_000_000  # that the pulses of a batch, or of an RPT's part, are spread over
LEAD_ROWS = 200_000  # before the first pulse, for the charge from which SOC is counted
NEW_SWEEP = 0.25  # of the voltage window: the rest voltage jumps by more where a test begins again


class PulseBatch(NamedTuple):
    earlier: int  # pulses of the run
    pulses: int
    pulse_rows: tuple[int, int]  # in which its own pulses begin
    first_row: int  # of the records that their fits need
    last_row: int


def pulse_batches(run: Run, window_v: float) -> Iterator[PulseBatch]:
    pulses = list(run.pulses.order_by("first_row").values_list("first_row", "last_row", "u0_v"))
    start = 0
    for end in range(1, len(pulses) + 1):
        is_last = end == len(pulses)
        if is_last or _ends_before(pulses[start:end], pulses[end], window_v):
            first, last = pulses[start][0], pulses[end - 1]
            last_row = min(last[1] + MOST_RECORDS, run.rows if is_last else pulses[end][0] - 1)
            yield PulseBatch(start, end - start, (first, last[0]), max(first - LEAD_ROWS, 1), last_row)
            start = end


def _ends_before(
    own: Sequence[tuple[int, int, float | None]],
    following: tuple[int, int, float | None],
    window_v: float,
) -> bool:
    """Between two tests if it can, since the pulses of one model must be in one batch."""
    if len(own) >= MOST_PULSES or following[1] - own[0][0] > MOST_ROWS:
        return True
    if len(own) < FEWEST_PULSES:
        return False
    first_v, last_v, next_v = (one[2] or 0 for one in (own[0], own[-1], following))
    # Back towards where the batch began. A step onwards can be as large, where the cell is nearly empty.
    return abs(next_v - last_v) > NEW_SWEEP * window_v and abs(next_v - first_v) < abs(last_v - first_v)
