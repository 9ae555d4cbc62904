"""A cell type's parameters of Annex IV of Regulation (EU) 2023/1542, as far as its results give them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import Any, NamedTuple

from cells.models import Cell, CellType
from cyclerdata.metrics.ageing.fade import alike
from cyclerdata.metrics.result import Method
from lims.jobs.models import Job
from lims.numbers import prefixed, significant, with_unit
from lims.records.models import STANDING
from lims.version import VERSION
from protocols.rpt.wording import conditions_in_words
from specifications import storing
from specifications.inputs import Inputs
from specifications.jobs import Pending, ask_for_verdicts
from specifications.models import CellDurability, DurabilityValue
from specifications.parameters import CYCLE_LIFE, DEPTH, PARAMETERS, Definition

MEAN = Method("mean", "Mean ± SD", "", "The mean and the sample SD of the cells that share their conditions")
DISCLAIMER = (
    "These are the parameters that Annex IV of Regulation (EU) 2023/1542 names, computed from the "
    "cells that were tested. They rest on public summaries of the annex. "
    "Cellbook claims no conformity with the regulation."
)
_SETTING = ("c_rate", "temperature_c", "soc_percent", "time_s")


@dataclass
class Group:
    """The cells that were measured, and aged, under the same conditions."""

    method: Method
    ageing: str
    points: dict[Cell, DurabilityValue]

    @property
    def values(self) -> list[float]:
        return [one.value or 0 for one in self.points.values()]

    @property
    def mean(self) -> float:
        return fmean(self.values)

    @property
    def sd(self) -> float | None:
        return stdev(self.values) if len(self.points) > 1 else None

    @property
    def in_words(self) -> str:
        factor, unit = prefixed(self.mean, self.method.unit)
        text = significant(round(self.mean * factor, 9), self.method.digits)
        if unit == "%" and abs(self.mean) < 1:
            text = f"{round(self.mean, 2) + 0.0:.2f}"
        if unit == "cycles":
            text = f"{self.mean:.0f}"
        decimals = len(text.partition(".")[2])
        if self.sd and round(self.sd * factor, decimals):
            text += f" ± {self.sd * factor:.{decimals}f}"
        return text + unit if unit == "C" else with_unit(text, unit)

    def _mean_conditions(self) -> dict[str, float]:
        stated = {name: [one.conditions.get(name) for one in self.points.values()] for name in _SETTING}
        return {name: float(f"{fmean(own):.3g}") for name, own in stated.items() if None not in own}

    def _span(self, name: str) -> list[float]:
        own = [value for one in self.points.values() if (value := getattr(one, name))]
        return sorted({min(own), max(own)}) if own else []

    @property
    def conditions(self) -> str:
        ages = [
            f"{'–'.join(f'{one:g}' for one in span)} {name}{'s' * (span != [1])}"
            for name in ("cycle", "week")
            if (span := self._span(name))
        ]
        parts = (
            conditions_in_words(self._mean_conditions()),
            ages and f"after {' and '.join(ages)}",
            self.ageing,
        )
        return "; ".join(str(one) for one in parts if one)

    def as_json(self) -> dict[str, Any]:
        return {
            "value": self.mean,
            "sd": self.sd,
            "n": len(self.points),
            "conditions": self._mean_conditions()
            | {"after_cycles": self._span("cycle"), "after_weeks": self._span("week"), "ageing": self.ageing},
            "cells": [
                {
                    "cell": cell.pk,
                    "serial": cell.serial,
                    "value": one.value,
                    "results": one.results,
                    "runs": one.runs,
                    "url": one.url,
                }
                for cell, one in self.points.items()
            ],
        }


class Parameter(NamedTuple):
    method: Method
    groups: list[Group]
    remark: str  # why it has no value, or what to know about it


def follow_durability(cell_type: CellType) -> None:
    """From now on, the pipeline keeps the values of the type's cells. A few cells get theirs at once."""
    if CellDurability.objects.filter(cell__cell_type=cell_type).exists():
        return
    cells = list(cell_type.cells.filter(STANDING).values_list("pk", flat=True))
    CellDurability.objects.bulk_create((CellDurability(cell_id=pk) for pk in cells), ignore_conflicts=True)
    if len(cells) > storing.BATCH:
        ask_for_verdicts(cell_type)
    else:
        storing.update(cell_type.pk, cells)


class Durability:
    """From the stored values. Cells whose values are not up to date are left out, and named."""

    statement, mean = DISCLAIMER, MEAN

    def __init__(self, cell_type: CellType, lot: str = "") -> None:
        cells = Cell.objects.filter(STANDING, cell_type=cell_type, **({"lot": lot} if lot else {}))
        self.cell_type, self.lot, self.rated_ah = cell_type, lot, cell_type.nominal_capacity_ah
        self.cells = list(cells.select_related("cell_type").order_by("serial"))
        self._pending, inputs = Pending(cell_type, self.cells), Inputs(self.cells)
        stored = {one.pk: one for one in CellDurability.objects.filter(cell__in=self.cells)}
        self._facts = {
            cell: stored[cell.pk]
            for cell in self.cells
            if cell.pk in stored
            and cell.pk not in self._pending.updates
            and cell.pk not in self._pending.failed
            and stored[cell.pk].computed_from == inputs.of_durability(cell)
        }
        self.not_up_to_date = [cell for cell in self.cells if cell not in self._facts]
        self._values: dict[str, dict[int, DurabilityValue]] = defaultdict(dict)
        for one in DurabilityValue.objects.filter(cell__in=list(self._facts)):
            self._values[one.parameter][one.cell_id] = one

    @cached_property
    def job(self) -> Job | None:
        return self._pending.job_for(self.not_up_to_date)

    @property
    def remark(self) -> str:
        if not (late := [cell.serial for cell, facts in self._facts.items() if facts.lacks_first_files]):
            return ""
        return (
            f"The first files may be missing for {', '.join(late)}. A value “when new” may then be of an "
            "aged cell, and cycles are counted too low."
        )

    @cached_property
    def parameters(self) -> list[Parameter]:
        return [self._parameter(one) for one in PARAMETERS]

    def _parameter(self, definition: Definition) -> Parameter:
        method, groups = definition.method, list[Group]()
        for cell, facts in self._facts.items():
            if point := self._values[method.quantity].get(cell.pk):
                ageing = facts.ageing if definition.is_aged else ""
                same = (
                    one
                    for one in groups
                    if one.ageing == ageing and _is_like(next(iter(one.points.values())), point)
                )
                if not (group := next(same, None)):
                    groups.append(group := Group(method, ageing, {}))
                group.points[cell] = point
        if not groups:
            is_known = not (self.not_up_to_date and method.formula)
            return Parameter(
                method, [], definition.why_none if is_known else "No cell that is up to date gives it."
            )
        remark = self._about_the_end() if definition is CYCLE_LIFE else ""
        if definition is DEPTH and any(one.mean > 100 for one in groups):
            remark = "It refers to the rated capacity. Above 100 %, the cells gave more than that."
        return Parameter(method, sorted(groups, key=lambda one: -len(one.points)), remark)

    def _about_the_end(self) -> str:
        facts, percent = self._facts.values(), self.cell_type.project.end_of_life_capacity_percent
        bases = sorted({one.end_refers_to for one in facts} - {""})
        remark = f"The end is at {percent:g} % of the {' or '.join(bases)} capacity."
        if running := sum(one.is_cycled and not one.end_refers_to for one in facts):
            remark += f" Cycled cells short of it are left out ({running}), so the true mean may be higher."
        if broken := sum(one.lacks_files_before_end for one in facts):
            remark += f" Files may be missing for {broken} of the cells, so the true mean may be higher."
        return remark

    @property
    def measured(self) -> list[Parameter]:
        return [one for one in self.parameters if one.groups]

    @property
    def missing(self) -> list[Parameter]:
        return [one for one in self.parameters if not one.groups]

    def as_json(self) -> dict[str, Any]:
        def about(one: Parameter) -> dict[str, Any]:
            return {"parameter": one.method.quantity, "label": one.method.label, "unit": one.method.unit}

        return {
            "cell_type": self.cell_type.code,
            "lot": self.lot,
            "cells": len(self.cells),
            "statement": DISCLAIMER,
            "remark": self.remark,
            "simulated": self.cell_type.project.simulated,
            "rated_capacity_ah": self.rated_ah,
            "parameters": [
                about(one)
                | {
                    "formula": one.method.formula,
                    "revision": one.method.revision,
                    "remark": one.remark,
                    "values": [group.as_json() for group in one.groups],
                }
                for one in self.measured
            ],
            "not_measured": [about(one) | {"reason": one.remark} for one in self.missing],
            "methods": {MEAN.quantity: {"formula": MEAN.formula, "revision": MEAN.revision}},
            "software_version": VERSION,
            "is_up_to_date": not self.not_up_to_date,
            "cells_not_up_to_date": [one.serial for one in self.not_up_to_date],
            "job": self.job and self.job.pk,
        }

    def rows(self) -> Iterator[list[Any]]:
        yield ["parameter", "label", "unit", "value", "sd", "n", "conditions", "remark"]
        yield [
            "rated_capacity_ah",
            "Rated capacity",
            "Ah",
            self.rated_ah,
            None,
            None,
            "",
            "Declared, and not measured.",
        ]
        for method, groups, remark in self.parameters:
            values = [[one.mean, one.sd, len(one.points), one.conditions] for one in groups] or [
                [None, None, 0, ""]
            ]
            yield from ([method.quantity, method.label, method.unit, *own, remark] for own in values)
        if self.not_up_to_date:
            serials = ", ".join(one.serial for one in self.not_up_to_date)
            yield ["", "Cells that are left out", "", None, None, None, "", f"Not up to date: {serials}."]


def _is_like(one: DurabilityValue, other: DurabilityValue) -> bool:
    stated = [{name for name in _SETTING if each.conditions.get(name) is not None} for each in (one, other)]
    return stated[0] == stated[1] and alike(one.conditions, other.conditions)
