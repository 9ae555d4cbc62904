"""A plot with its cells in groups: what the page, REST, the exports and a report all show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from cells.models import Cell
from cells.wording import counted
from cyclerdata.metrics.ageing.groups import GridPoint
from cyclerdata.metrics.life.health import BEGINS_LATE, MAY_BE_FORMATION, MISSING_AFTER
from cyclerdata.series.records import Array
from lims.jobs.models import Job, Status
from lims.numbers import prefixed, significant, with_unit
from lims.projects.models import Project
from protocols.explore.means import drops, last_in_common, means_of
from protocols.explore.plots import COMPARED, CYCLE, DATE, Curve, Dimension, Plot, named
from protocols.explore.properties import Property
from protocols.fits.jobs import fitted_cell, pending_fits
from protocols.life.models import CellLife
from protocols.runs.models import DataFile
from protocols.runs.overlaps import with_simultaneous_runs
from protocols.runs.updates import UPDATES, cell_in, failed_update, lane_of, pending_jobs

MOST_DRAWN = 20_000  # points of all curves together
_MOST_DROPS = 3  # that are spelt out for one group

# By the result and the parameter that show them.
_DOUBTS = {
    (
        "end_of_life_cycle",
        MISSING_AFTER,
    ): "Files may be missing, so cycle numbers and the end of life may be too low",
    ("soh_percent", BEGINS_LATE): "The first files may be missing, so retention may be too high",
    ("soh_percent", MAY_BE_FORMATION): "The cycles so far may be formation, so retention can still change",
}


class Scale(NamedTuple):
    factor: float
    unit: str


class CellSummary(NamedTuple):
    cell: Cell
    group: str
    points: int
    set_aside: int
    first: float | None  # in the unit of the axis
    latest: float | None
    soh_percent: float | None
    basis: str
    end_of_life_cycle: int | None
    knee_cycle: int | None


def extremes(values: Array, most: int) -> Any:
    """The places of both ends, and of the lowest and highest value of each stretch, so no spike is lost."""
    if len(values) <= most:
        return slice(None)
    width = -(-2 * len(values) // most)
    whole = len(values) // width * width
    stretches, starts = values[:whole].reshape(-1, width), np.arange(0, whole, width)
    kept = np.zeros(len(values), bool)
    kept[starts + stretches.argmin(axis=1)] = kept[starts + stretches.argmax(axis=1)] = True
    kept[[0, -1]] = True
    if whole < len(values):
        kept[[whole + values[whole:].argmin(), whole + values[whole:].argmax()]] = True
    return kept


@dataclass
class Exploration:
    cells: Sequence[Cell]
    plot: Plot
    grouping: Property
    show: str  # "cells", "means" or "both"
    query: str  # of the page that shows it

    @cached_property
    def groups(self) -> dict[str, list[Cell]]:
        """Those with nothing to plot come last, so that they use up no colour."""
        drawn = {curve.cell for curve in self.plot.curves}
        groups = self.grouping.groups(self.cells)
        return dict(sorted(groups.items(), key=lambda group: drawn.isdisjoint(group[1])))

    @cached_property
    def group_of(self) -> dict[int, str]:
        return {cell.pk: label for label, cells in self.groups.items() for cell in cells}

    @cached_property
    def means(self) -> dict[str, list[GridPoint]]:
        return means_of(self.plot, self.groups) if self.plot.key and self.show != "cells" else {}

    @cached_property
    def drawn(self) -> list[tuple[Curve, Any]]:
        """Each curve, with which of its points are drawn."""
        curves = self.plot.curves
        if not self.plot.key or sum(map(len, curves)) <= MOST_DRAWN:
            return [(one, slice(None)) for one in curves]
        most = max(MOST_DRAWN // len(curves), 20)
        return [(one, extremes(one.columns[self.plot.y.name], most)) for one in curves]

    @property
    def is_thinned(self) -> bool:
        return any(not isinstance(kept, slice) for _, kept in self.drawn)

    @cached_property
    def scales(self) -> dict[Dimension, Scale]:
        found = {}
        for one in (self.plot.x, *self.plot.panels):
            size = max((np.abs(curve.columns[one.name]).max() for curve in self.plot.curves), default=0)
            factor, unit = prefixed(float(size), one.unit)
            found[one] = Scale(factor * one.factor, unit)
        if self.plot.x.unit == self.plot.y.unit:
            found[self.plot.x] = found[self.plot.y] = min(found.values())
        return found

    @property
    def unit(self) -> str:
        return self.scales[self.plot.y].unit

    @property
    def title(self) -> str:
        is_grouped = self.grouping.name not in ("cell", "all")
        label = self.grouping.label
        label = label if label[1:2].isupper() else label[:1].lower() + label[1:]
        return self.plot.title + (f", by {label}" if is_grouped else "")

    @property
    def caption(self) -> str:
        whose = named(self.cells) if len(self.cells) <= 3 else counted(len(self.cells), "cell")
        return f"{self.title}: {whose}"

    @cached_property
    def projects(self) -> list[Project]:
        return list({cell.project_id: cell.project for cell in self.cells}.values())

    @property
    def simulated(self) -> bool:
        return any(project.simulated for project in self.projects)

    def age_in_words(self, age: float) -> str:
        if self.plot.x == DATE:
            return f"{timezone.localtime(datetime.fromtimestamp(age, UTC)):%Y-%m-%d}"
        if self.plot.x == CYCLE:
            return f"cycle {age:.0f}"
        factor, unit = self.scales[self.plot.x]
        return with_unit(f"{float(significant(age * factor, 3)):g}", unit or "full cycles")

    def spread_in_words(self, point: GridPoint) -> str:
        factor, spread = self.scales[self.plot.y].factor, point.spread
        text = significant(spread.mean * factor)
        if spread.sd is not None:
            text += f" ± {spread.sd * factor:.{len(text.partition('.')[2])}f}"
        return with_unit(text, self.unit)

    @cached_property
    def in_common(self) -> dict[str, GridPoint]:
        return last_in_common(self.means, sum(one.status == COMPARED for one in self.plot.curves))

    @property
    def notes(self) -> list[str]:
        notes = list(self.plot.notes)
        if self.means:
            notes.append("Bold lines are means, and the shade is ± 1 SD of the sample.")
            if self.plot.is_of_rpts:
                notes.append("RPTs of about one age are one check-up, and are shown at their mean age.")
            if any(one.interpolated for points in self.means.values() for one in points):
                marked = "; such a mean is hollow" if self.plot.is_of_rpts else ""
                notes.append(f"A cell with no value at an age is interpolated, never extrapolated{marked}.")
            notes += self._drops()
        if self.is_thinned and self.show != "means":
            notes.append(
                "Of each stretch of cycles, only the highest and the lowest are drawn. "
                "Means and data files use every cycle."
            )
        return notes

    def _drops(self) -> Iterator[str]:
        for label, points in self.means.items():
            falls = list(drops(points))
            if len(falls) > _MOST_DROPS:
                first, last = falls[0][0], falls[-1]
                yield (
                    f"{label}: n falls from {first.spread.n} after {self.age_in_words(first.age)} "
                    f"to {last[1].spread.n} after {self.age_in_words(last[0].age)}. "
                    "From there on, the mean is of the cells that remain."
                )
            elif falls:
                steps = (
                    f"from {one.spread.n} to {later.spread.n} after {self.age_in_words(one.age)}"
                    for one, later in falls
                )
                yield f"{label}: n falls {', and '.join(steps)}. The mean may jump there."

    @cached_property
    def warnings(self) -> list[str]:
        files = DataFile.objects.current().filter(cell__in=self.cells, job__status=Status.FAILED)
        failed = named(f"“{name}”" for name in files.values_list("name", flat=True))
        warnings = list(self.plot.warnings)
        if failed:
            warnings.append(f"The import failed, so data may be missing: {failed}.")
        mixed = with_simultaneous_runs(self.cells)
        if names := named(cell for cell in self.cells if cell.pk in mixed):
            warnings.append(
                f"Two runs were recorded at the same time, so a file may be another cell's: {names}."
            )
        warnings += self._doubts_about_lives()
        if stale := named(self.with_failed_update):
            warnings.append(f"The last update failed, so results may be out of date: {stale}.")
        return warnings

    def _doubts_about_lives(self) -> Iterator[str]:
        keys = [f"provenance__{quantity}__parameters__{name}" for quantity, name in _DOUBTS]
        lives = CellLife.objects.filter(cell__in=self.cells).values_list("cell", *keys)
        doubts = {cell: own for cell, *own in lives}
        for index, words in enumerate(_DOUBTS.values()):
            if names := named(
                cell for cell in self.cells if cell.pk in doubts and doubts[cell.pk][index] is not None
            ):
                yield f"{words}: {names}."

    @cached_property
    def with_failed_update(self) -> list[Cell]:
        failures = Job.objects.filter(project__in=self.projects, status=Status.FAILED, task__in=UPDATES)
        ids = set(map(cell_in, failures.values_list("lane", flat=True)))
        return [cell for cell in self.cells if cell.pk in ids and failed_update(cell)]

    @cached_property
    def jobs(self) -> list[Job]:
        """Those that will change the cells' results, or may bring them a file from the inbox."""
        inboxes = [lane_of(project.pk, None) for project in self.projects]
        waiting: QuerySet[Job] = (
            pending_jobs(self.cells)
            | pending_fits(self.cells if self.plot.is_of_fits else ())
            | Job.objects.filter(finished_at=None, lane__in=inboxes)
        )
        return list(waiting.only("lane", "status", "progress", "finished_at"))

    @property
    def being_updated(self) -> list[Cell]:
        ids = {cell_in(job.lane) or fitted_cell(job.lane) for job in self.jobs}
        return [cell for cell in self.cells if cell.pk in ids]

    @cached_property
    def summaries(self) -> list[CellSummary]:
        """In the order of the groups."""
        health = ("soh_percent", "basis", "end_of_life_cycle", "knee_cycle")
        stored = CellLife.objects.filter(cell__in=self.cells).values_list("cell", *health)
        lives = {cell: values for cell, *values in stored}
        plot, factor = self.plot, self.scales[self.plot.y].factor
        compared = {one.cell.pk: one for one in plot.curves if plot.key and one.status == COMPARED}
        found = []
        for label, cells in self.groups.items():
            for cell in cells:
                y: Any = compared[cell.pk].columns[plot.y.name] if cell.pk in compared else ()
                first, latest = (float(y[0] * factor), float(y[-1] * factor)) if len(y) else (None, None)
                life: Any = lives.get(cell.pk, (None, "", None, None))
                found.append(
                    CellSummary(cell, label, len(y), plot.set_aside.get(cell, 0), first, latest, *life)
                )
        return found

    def _listed(self, name: str, values: Any) -> list[Any]:
        if name == DATE.name:
            return [datetime.fromtimestamp(round(one), UTC) for one in values]
        is_whole = name == CYCLE.name and not np.mod(values, 1).any()
        return list(np.asarray(values, int if is_whole else None).tolist())

    def _mean_points(self) -> Iterator[dict[str, Any]]:
        for label, points in self.means.items():
            ages = self._listed(self.plot.x.name, [one.age for one in points])
            for age, one in zip(ages, points, strict=True):
                yield {"group": label, self.plot.x.name: age, **vars(one.spread)} | {
                    "interpolated": one.interpolated
                }

    def as_json(self) -> dict[str, Any]:
        curves = [
            {
                "cell": one.cell.pk,
                "serial": one.cell.serial,
                "group": self.group_of[one.cell.pk],
                "label": one.label,
                "part": one.part,
                "status": one.status or "compared",
                "points": {name: self._listed(name, own[kept]) for name, own in one.columns.items()},
            }
            for one, kept in (self.drawn if self.show != "means" else ())
        ]
        return {
            "title": self.title,
            "query": self.query,
            "x": self.plot.x.name,
            "y": [one.name for one in self.plot.panels],
            "colour": self.grouping.name,
            "groups": {label: [cell.pk for cell in cells] for label, cells in self.groups.items()},
            "curves": curves,
            "is_thinned": self.is_thinned,
            "means": list(self._mean_points()),
            "notes": self.notes,
            "warnings": self.warnings,
            "is_up_to_date": not (self.jobs or self.with_failed_update),
            "simulated": self.simulated,
        }

    def rows(self) -> Iterator[list[Any]]:
        """Every point, and then the means."""
        plot = self.plot
        names = list(plot.curves[0].columns) if plot.curves else [plot.x.name, plot.y.name]
        of_means = ["mean", "sd", "n", "interpolated"] if self.means else []
        yield ["group", "serial", *(["status"] if plot.key else ["curve", "part"]), *names, *of_means]
        for one in plot.curves:
            which = [one.status or "compared"] if plot.key else [one.label, one.part]
            whose = [self.group_of[one.cell.pk], one.cell.serial, *which]
            for values in zip(*(self._listed(name, one.columns[name]) for name in names), strict=True):
                yield [*whose, *values, *[None] * len(of_means)]
        for point in self._mean_points():
            yield [point["group"], None, "mean", *map(point.get, (*names, *of_means))]
