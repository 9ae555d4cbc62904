"""A cell's cycles as its runs give them, before anything that people entered."""

import io
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import polars as pl

from cyclerdata.metrics import life
from cyclerdata.metrics.life.describing import DESCRIPTION, describe_runs, measure_steps
from cyclerdata.metrics.life.roles import Roles
from cyclerdata.metrics.life.sequence import SAME_MOMENT_S, life_cycles
from protocols.life.models import RunDescription
from protocols.rpt.excerpts import pulses_of
from protocols.rpt.placing import order_of
from protocols.rpt.stretches import FoundRows, Layout
from protocols.runs.models import Cycle, Run
from protocols.runs.series import scan_series

AMOUNTS = (
    *("charge_ah", "discharge_ah", "charge_wh", "discharge_wh"),
    *("coulombic_efficiency", "energy_efficiency", "cycler_resistance_ohm"),
)
_CYCLES = pl.Schema(
    {
        **dict.fromkeys(("number", "first_row", "last_row"), pl.Int64),
        **dict.fromkeys(("start_s", "duration_s", *AMOUNTS), pl.Float64),
        "complete": pl.Boolean,
    }
)


def inputs_of(run: Run) -> tuple[Any, ...]:
    """All that a run adds to its cell's life."""
    return run.pk, run.folder, run.segments[-1:], run.started_at, order_of(run), life.REVISION


def with_cycles(layouts: Sequence[Layout]) -> list[Layout]:
    own = (one for one in layouts if one.run.is_cycler_log and one.run.cycle_count)
    return sorted(own, key=lambda one: order_of(one.run))


def describe(known: Mapping[Layout, pl.DataFrame | None]) -> dict[Run, pl.DataFrame]:
    """The cycles of these runs with their descriptions. `known` has those from before a run grew."""
    measured = []
    for layout, table in known.items():
        with scan_series(layout.run) as series:
            measured.append(measure_steps(series, layout.steps, pulses_of(layout.run), table))
    runs, rows = [layout.run for layout in known], defaultdict(list)
    for run_id, *row in Cycle.objects.filter(run__in=runs).order_by("number").values_list("run", *_CYCLES):
        rows[run_id].append(row)
    return {
        run: pl.DataFrame(rows[run.pk], schema=_CYCLES, orient="row").join(
            table, on="number", maintain_order="left"
        )
        for run, table in zip(runs, describe_runs(measured), strict=True)
    }


def kept_descriptions(inputs: Mapping[Layout, str], afresh: Collection[int] = ()) -> dict[Run, pl.DataFrame]:
    """Describes the runs whose digests have changed; of one that has grown, only the new cycles."""
    stored = RunDescription.objects.in_bulk([one.run.pk for one in inputs if one.run.pk not in afresh])
    tables: dict[Run, pl.DataFrame] = {}
    stale: dict[Layout, pl.DataFrame | None] = {}
    for layout, digest in inputs.items():
        run, old = layout.run, stored.get(layout.run.pk)
        if old is None or (old.folder, old.revision) != (run.folder, life.REVISION):
            stale[layout] = None
        elif old.computed_from != digest:
            stale[layout] = pl.read_ipc(bytes(old.table), columns=DESCRIPTION.names())
        else:
            tables[run] = pl.read_ipc(bytes(old.table))
    tables |= describe(stale)
    RunDescription.objects.bulk_create(
        [_to_keep(layout.run, inputs[layout], tables[layout.run]) for layout in stale],
        update_conflicts=True,
        unique_fields=["run"],
        update_fields=["folder", "revision", "computed_from", "table"],
    )
    return {layout.run: tables[layout.run] for layout in inputs}


def _to_keep(run: Run, digest: str, table: pl.DataFrame) -> RunDescription:
    table.write_ipc(content := io.BytesIO(), compression="zstd")
    return RunDescription(
        run=run, folder=run.folder, revision=life.REVISION, computed_from=digest, table=content.getvalue()
    )


class RecordedLife:
    def __init__(self, tables: Mapping[Run, pl.DataFrame], capacity_ah: float) -> None:
        """`tables` are from `describe`, in the order of the runs."""
        self.runs, self.capacity_ah = {run.pk: run for run in tables}, capacity_ah
        empty = pl.DataFrame(schema=_CYCLES).join(pl.DataFrame(schema=DESCRIPTION), on="number")
        owners = pl.DataFrame(
            [
                (run.pk, run.started_at and run.started_at.timestamp() - (run.start_s or 0), table.height)
                for run, table in tables.items()
            ],
            schema={"run": pl.Int64, "zero_s": pl.Float64, "count": pl.Int64},
            orient="row",
        )
        each = owners.filter(pl.col("count") > 0).select(pl.col("run", "zero_s").repeat_by("count").explode())
        self.with_repeats = pl.concat([empty, *tables.values()], rechunk=True).hstack(each)

    @cached_property
    def cycles(self) -> pl.DataFrame:
        return life_cycles(self.with_repeats)

    @cached_property
    def roles(self) -> Roles:
        return Roles(self.cycles, self.capacity_ah)

    def check_ups(self) -> dict[int, list[FoundRows]]:
        """By run."""
        found = defaultdict(list)
        for first, last, reference_a in self.roles.check_ups:
            opening, closing = (self.cycles.row(place, named=True) for place in (first, last))
            rows = opening["from_row"] or opening["first_row"], closing["until_row"]
            found[opening["run"]].append(FoundRows(*rows, reference_a))
        return found

    def place_of(self, run: int, row: int) -> int | None:
        """Of the cycle that holds this record, or of its copy in another run."""
        holding = self.with_repeats.filter(pl.col("first_row") <= row, pl.col("last_row") >= row, run=run)
        if holding.is_empty():
            return None
        own = holding.row(0, named=True)
        is_it = (pl.col("run") == run) & (pl.col("number") == own["number"])
        apart_s = pl.col("zero_s").fill_null(0) + pl.col("start_s") - (own["zero_s"] or 0) - own["start_s"]
        for chosen in (is_it, apart_s.abs() <= SAME_MOMENT_S):
            if len(numbers := self.cycles.filter(chosen)["life_cycle"]):
                return int(numbers[0]) - 1
        return None
