"""Computes and keeps the verdicts and durability values of cells of one type."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from cells.models import Cell
from lims.locks import advisory_lock
from lims.records.models import STANDING
from lims.snapshots import snapshot
from lims.version import VERSION
from specifications import lifetimes
from specifications.evidence.readings import Reading
from specifications.evidence.records import Batch, CellRecords
from specifications.inputs import Inputs
from specifications.judging import Outcome, judge
from specifications.limits import Limit
from specifications.models import CellDurability, DurabilityValue, SpecificationVersion, StoredVerdict
from specifications.parameters import PARAMETERS

BATCH = 25  # cells that are read together, and whose imports may have to wait for each other's verdicts


class Rows(NamedTuple):
    """Computed, and not saved yet."""

    verdicts: list[StoredVerdict]
    values: list[DurabilityValue]
    durabilities: list[CellDurability]


class Work:
    """What there is to store for cells of a type. Earlier versions count too: certificates cite them."""

    def __init__(self, cell_type_id: int, cells: Iterable[int] | None = None) -> None:
        chosen = (
            Cell.objects.filter(STANDING, cell_type=cell_type_id).select_related("cell_type").order_by("pk")
        )
        self.cells = list(chosen if cells is None else chosen.filter(pk__in=cells))
        self.versions = list(SpecificationVersion.objects.filter(specification__cell_type=cell_type_id))
        self.has_durability = CellDurability.objects.filter(cell__cell_type=cell_type_id).exists()
        self.inputs = Inputs(self.cells)

    def _limits(self) -> Iterator[tuple[SpecificationVersion, int, Limit]]:
        for version in self.versions:
            yield from ((version, number, limit) for number, limit in enumerate(version.parsed, 1))

    def stale(self) -> list[Cell]:
        stored = StoredVerdict.objects.filter(cell__in=self.cells)
        known = set(stored.values_list("cell", "version", "number", "computed_from"))
        durable = dict(
            CellDurability.objects.filter(cell__in=self.cells).values_list("cell", "computed_from")
        )
        return [
            cell
            for cell in self.cells
            if (self.has_durability and durable.get(cell.pk) != self.inputs.of_durability(cell))
            or any(
                (cell.pk, version.pk, number, self.inputs.of_limit(cell, limit)) not in known
                for version, number, limit in self._limits()
            )
        ]

    @timezone.override(settings.TIME_ZONE)  # dates are stored in words, for all readers
    def computed(self) -> Rows:
        batch, rows = Batch(self.cells), Rows([], [], [])
        for cell in self.cells:
            records = CellRecords(batch, cell)
            rows.verdicts.extend(self._verdicts(records))
            if self.has_durability:
                lifetime = lifetimes.Lifetime(records)
                rows.values.extend(_values(lifetime))
                rows.durabilities.append(
                    CellDurability(
                        cell=cell,
                        **lifetime.facts(),
                        revision=lifetimes.REVISION,
                        software_version=VERSION,
                        computed_from=self.inputs.of_durability(cell),
                    )
                )
        return rows

    def _verdicts(self, records: CellRecords) -> Iterator[StoredVerdict]:
        known: dict[Any, Outcome] = {}  # versions share most of their limits
        for version, number, limit in self._limits():
            if (key := (limit, version.tolerances, version.is_guarded)) not in known:
                known[key] = judge(records, version, limit)
            inputs = self.inputs.of_limit(records.cell, limit)
            yield StoredVerdict(
                cell=records.cell,
                version=version,
                number=number,
                computed_from=inputs,
                **_columns(known[key]),
            )


def update(cell_type_id: int, cells: Sequence[int]) -> None:
    """For at most `BATCH` cells. Their locks keep an older state from being stored after a newer one."""
    with ExitStack() as locks:
        for pk in sorted(cells):
            locks.enter_context(advisory_lock(f"verdicts of cell {pk}"))
        with snapshot():  # so that each digest is that of the inputs that were read
            work = Work(cell_type_id, cells)
            if not work.stale():
                return
            rows = work.computed()
        with transaction.atomic():
            _upsert(StoredVerdict, rows.verdicts, ["cell", "version", "number"])
            _upsert(DurabilityValue, rows.values, ["cell", "parameter"])
            _upsert(CellDurability, rows.durabilities, ["cell"])
            gone = DurabilityValue.objects.filter(cell__in=[one.cell_id for one in rows.durabilities])
            gone.exclude(pk__in=[one.pk for one in rows.values]).delete()


def forget_others(cell_type_id: int) -> None:
    """The verdicts of cells that were voided, or turned out to be of another type."""
    verdicts = StoredVerdict.objects.filter(version__specification__cell_type=cell_type_id)
    verdicts.exclude(cell__cell_type=cell_type_id, cell__voided_at=None).delete()


def _upsert(model: Any, rows: Sequence[Any], unique: Sequence[str]) -> None:
    others = [field.name for field in model._meta.fields if field.name not in ("id", *unique)]
    model.objects.bulk_create(rows, 500, update_conflicts=True, unique_fields=unique, update_fields=others)


def _rounded(value: float) -> float:
    """Sums vary in their last digits with the order of adding, and that is no change for the history."""
    return float(f"{value:.12g}")


def _values(lifetime: lifetimes.Lifetime) -> Iterator[DurabilityValue]:
    for definition in PARAMETERS:
        if point := definition.find(lifetime):
            yield DurabilityValue(
                cell=lifetime.cell,
                parameter=definition.method.quantity,
                value=_rounded(point.value),
                conditions=point.conditions,
                cycle=point.cycle,
                week=point.week,
                formula=definition.method.formula,
                revision=definition.method.revision,
                software_version=VERSION,
                url=point.url,
                results=[one.pk for one in point.results],
                runs=sorted(set(point.runs)),
            )


def _columns(outcome: Outcome) -> dict[str, Any]:
    reading, value = outcome.reading, outcome.reading.value
    return {
        "verdict": outcome.verdict,
        "value": None if value is None or isinstance(value, str) else _rounded(value),
        "text": value if isinstance(value, str) else "",
        "span": reading.span and [_rounded(end) if math.isfinite(end) else None for end in reading.span],
        "measured": reading.where,
        "revision": outcome.revision,
        "software_version": VERSION,
        "results": list(reading.results),
        "runs": sorted(set(reading.runs)),
        **{name: getattr(reading, name) for name in ("remark", "formula", "url", "was_tested", "run_to_cut")},
    }


def outcome_of(row: Any, limit: Limit) -> Outcome:
    """Of a `StoredVerdict`."""
    reading = Reading(
        row.text or row.value,
        row.url,
        row.measured,
        row.remark,
        row.span and (row.span[0], math.inf if row.span[1] is None else row.span[1]),
        row.formula,
        tuple(row.results),
        tuple(row.runs),
        row.was_tested,
        row.run_to_cut,
    )
    return Outcome(limit, row.verdict, reading, row.revision)
