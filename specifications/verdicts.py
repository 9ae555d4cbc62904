"""The stored verdicts of cells, and what follows from them for a lot: its verdict, its yield and Cpk."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from statistics import fmean, stdev
from typing import Any, NamedTuple

from cells.models import Cell
from cells.wording import counted
from cyclerdata.metrics.result import Method
from lims.jobs.models import Job
from lims.records.models import STANDING
from lims.version import VERSION
from specifications.evidence.readings import Reading
from specifications.evidence.retention import RETAINED
from specifications.inputs import Inputs
from specifications.jobs import Pending
from specifications.judging import VERDICT, Outcome, worst
from specifications.limits import FAIL, MARGIN, PASS, UNDECIDED, Limit, Verdict
from specifications.models import SpecificationVersion, StoredVerdict
from specifications.quantities import EUCAR, is_entered, of_fits
from specifications.storing import outcome_of

MOST_EARLIER = 50
FEWEST_FOR_CPK, FEW_FOR_CPK = 5, 30
CPK = Method(
    "cpk",
    "Cpk",
    "",
    "min(maximum − mean, mean − minimum) / (3 · s), with the SD s of the lot's cells",
    digits=3,
)
YIELD = Method(
    "yield_percent",
    "Yield",
    "%",
    "100 · cells that fail no limit, and pass each that holds for every cell / all cells",
    digits=3,
)
SPREAD = Method("mean", "Mean ± SD", "", "The mean and the sample SD of the cells' exact values")
METHODS = (VERDICT, MARGIN, RETAINED, SPREAD, CPK, YIELD)


class CellVerdict(NamedTuple):
    cell: Cell
    outcomes: list[Outcome]

    @property
    def verdict(self) -> Verdict:
        return worst(one.verdict for one in self.outcomes)

    @property
    def is_up_to_date(self) -> bool:
        return all(one.is_up_to_date for one in self.outcomes)

    @property
    def for_yield(self) -> Verdict:
        """A cell that was not in the sample of a limit still counts."""
        own = (one for one in self.outcomes if not (one.limit.sample and not one.is_measured))
        return worst(one.verdict for one in own)


@dataclass
class Spread:
    """All cells of a lot against one limit."""

    limit: Limit
    outcomes: list[Outcome]

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict.fromkeys((PASS, FAIL, UNDECIDED), 0) | Counter(one.verdict for one in self.outcomes)

    @cached_property
    def values(self) -> list[float]:
        return [one.number for one in self.outcomes if one.number is not None]

    @property
    def n(self) -> int:
        """The cells with an exact value, which may be a text."""
        return len(self.values) + sum(isinstance(one.reading.value, str) for one in self.outcomes)

    @property
    def verdict(self) -> Verdict:
        if not self.limit.sample:
            return worst(one.verdict for one in self.outcomes)
        tested = [one.verdict for one in self.outcomes if one.is_measured]
        return worst([*tested, *([UNDECIDED] if len(tested) < self.limit.sample else [])])

    @property
    def mean(self) -> float | None:
        return fmean(self.values) if self.values and self.limit.quantity != EUCAR else None

    @property
    def sd(self) -> float | None:
        return stdev(self.values) if self.mean is not None and len(self.values) > 1 else None

    @property
    def is_censored(self) -> bool:
        """Such cells are often the worst or the best, so the others do not show the lot's spread."""
        return any(one.is_measured and one.number is None for one in self.outcomes)

    @property
    def cpk(self) -> float | None:
        if self.mean is None or not self.sd or len(self.values) < FEWEST_FOR_CPK or self.is_censored:
            return None
        return self.limit.margin(self.mean) / (3 * self.sd)

    @property
    def cpk_remark(self) -> str:
        if self.limit.equals is not None or self.limit.quantity == EUCAR:
            return "It is no continuous quantity, so it has no Cpk."
        if not all(one.is_up_to_date for one in self.outcomes):
            return "There is no Cpk until all verdicts are up to date."
        if self.is_censored:
            return (
                f"{self.limit}: some tested cells have no exact value. "
                "The mean leaves them out, and there is no Cpk."
            )
        if len(self.values) < FEWEST_FOR_CPK:
            return f"Cpk needs at least {FEWEST_FOR_CPK} values."
        if not self.sd:
            return "All values are the same, so there is no Cpk."
        return (
            f"From fewer than {FEW_FOR_CPK} values, Cpk is only rough."
            if len(self.values) < FEW_FOR_CPK
            else ""
        )

    @property
    def in_words(self) -> str:
        if self.mean is None:
            return ""
        return self.limit.shown(self.mean) + (f" ± {self.limit.difference(self.sd)[1:]}" if self.sd else "")

    def as_json(self) -> dict[str, Any]:
        statistics = {
            name: getattr(self, name) for name in ("verdict", "counts", "mean", "sd", "cpk", "cpk_remark")
        }
        return self.limit.as_json() | statistics | {"n": self.n}


@dataclass
class Lot:
    name: str
    limits: Sequence[Limit]
    cells: list[CellVerdict]

    @cached_property
    def spreads(self) -> list[Spread]:
        return [Spread(limit, [one.outcomes[k] for one in self.cells]) for k, limit in enumerate(self.limits)]

    @property
    def verdict(self) -> Verdict:
        return worst(one.verdict for one in self.spreads)

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict.fromkeys((PASS, FAIL, UNDECIDED), 0) | Counter(one.for_yield for one in self.cells)

    @property
    def cpk_remarks(self) -> str:
        return " ".join(
            dict.fromkeys(one.cpk_remark for one in self.spreads if one.cpk_remark and one.mean is not None)
        )

    @property
    def yield_percent(self) -> float | None:
        """None while no cell is decided."""
        return 100 * self.counts[PASS] / len(self.cells) if self.counts[PASS] or self.counts[FAIL] else None

    @property
    def in_words(self) -> str:
        passed, failed, undecided = self.counts.values()
        cells = counted(len(self.cells), "cell")
        words = f"Of {cells}, {passed} passed, {failed} failed and {undecided} stayed undecided."
        if any(one.sample for one in self.limits):
            words += " A limit with a sample counts only for the cells in that sample."
        if self.yield_percent is None:
            return words
        most = f", and could reach {100 * (passed + undecided) / len(self.cells):.3g} %" if undecided else ""
        return f"{words} The yield is {self.yield_percent:.3g} %{most}."

    def summary(self) -> dict[str, Any]:
        return {
            "lot": self.name,
            "verdict": self.verdict,
            "counts": self.counts,
            "yield_percent": self.yield_percent,
        }


class Assessment(Lot):
    """The cells of the specification's type: one of them, those of one lot, or all."""

    def __init__(self, version: SpecificationVersion, lot: str = "", cell: Cell | None = None) -> None:
        chosen = {"pk": cell.pk} if cell else {"lot": lot} if lot else {}
        cells = Cell.objects.filter(STANDING, cell_type=version.specification.cell_type_id, **chosen)
        self.version, own = version, list(cells.select_related("cell_type").order_by("serial"))
        # In this order: a job that ends between two of these queries has then stored its verdicts.
        self._pending = Pending(version.specification.cell_type, own)
        stored = {
            (one.cell_id, one.number): one
            for one in StoredVerdict.objects.filter(version=version, cell__in=own)
        }
        self._inputs, limits = Inputs(own), list(enumerate(version.parsed, 1))
        judged = [
            CellVerdict(
                one, [self._outcome(one, limit, stored.get((one.pk, number))) for number, limit in limits]
            )
            for one in own
        ]
        super().__init__(lot, version.parsed, judged)

    def _outcome(self, cell: Cell, limit: Limit, row: StoredVerdict | None) -> Outcome:
        pending, is_computed = self._pending, not is_entered(limit.quantity)
        if is_computed and cell.pk in pending.updates:
            why = "Its results are being updated."
        elif is_computed and cell.pk in pending.failed:
            why = "The last update of its results failed."
        elif cell.pk in pending.fits and limit.quantity in of_fits():
            why = "Its spectra and pulses are being fitted."
        elif row and row.computed_from == self._inputs.of_limit(cell, limit):
            return outcome_of(row, limit)
        else:
            why = "This verdict is being brought up to date."
        # It may turn out to be in a sample, so its lot waits for it too.
        return Outcome(limit, UNDECIDED, Reading(None, remark=why, was_tested=True), is_up_to_date=False)

    @cached_property
    def not_up_to_date(self) -> list[Cell]:
        return [one.cell for one in self.cells if not one.is_up_to_date]

    @cached_property
    def job(self) -> Job | None:
        return self._pending.job_for(self.not_up_to_date)

    def earlier(self) -> list[tuple[datetime, Outcome]]:
        """The superseded verdicts that had a value, each with the time when it was replaced."""
        events = StoredVerdict.pgh_event_model.objects.filter(  # type: ignore[attr-defined]
            version=self.version, cell__in=[one.cell for one in self.cells]
        )
        return [
            (
                one.pgh_created_at,
                Outcome(
                    self.limits[one.number - 1],
                    one.verdict,
                    Reading(one.text or one.value, where=one.measured, remark=one.remark),
                    one.revision,
                ),
            )
            for one in events.exclude(value=None, text="").order_by("-pgh_id")[:MOST_EARLIER]
        ]

    @cached_property
    def lots(self) -> list[Lot]:
        names = sorted({one.cell.lot for one in self.cells})
        return [Lot(name, self.limits, [one for one in self.cells if one.cell.lot == name]) for name in names]

    def as_json(self) -> dict[str, Any]:
        version, job = self.version, self.job
        return self.summary() | {
            "specification": version.specification_id,
            "version": version.number,
            "decision_rule": f"{version.rule_in_words} {version.tolerances_in_words}",
            "limits": [one.as_json() for one in self.spreads],
            "lots": [one.summary() for one in self.lots],
            "cells": [
                {"cell": one.cell.pk, "serial": one.cell.serial, "lot": one.cell.lot, "verdict": one.verdict}
                | {"is_up_to_date": one.is_up_to_date, "limits": [each.as_json() for each in one.outcomes]}
                for one in self.cells
            ],
            "methods": {one.quantity: {"formula": one.formula, "revision": one.revision} for one in METHODS},
            "software_version": VERSION,
            "job": job and job.pk,
            "is_up_to_date": not self.not_up_to_date,
        }

    def rows(self) -> Iterator[list[Any]]:
        yield [
            "serial",
            "lot",
            "cell_verdict",
            "limit",
            "verdict",
            "value",
            "margin",
            "unit",
            "measured",
            "remark",
        ]
        for one in self.cells:
            for each in one.outcomes:
                judged = [str(each.limit), each.verdict, each.reading.value, each.margin, each.limit.unit]
                yield [one.cell.serial, one.cell.lot, one.verdict, *judged, each.reading.where, each.remark]
