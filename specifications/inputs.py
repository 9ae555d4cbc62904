"""Digests of all that a cell's verdicts and durability values rest on.

A stored value is shown only while its digest is today's. So a change that nobody has announced can leave a
verdict undecided, but never leaves an old pass. What `evidence` or `lifetimes` reads must be listed here.
"""

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from django.contrib.postgres.aggregates import StringAgg
from django.db.models import Func, Q, QuerySet, TextField
from django.db.models.functions import MD5

from cells.models import Cell, Inspection
from cells.models.inspections import MEASUREMENTS, VISUAL_CHECKS
from lims.custom.models import CustomField
from lims.records.models import STANDING
from lims.version import VERSION
from protocols.life.first_files import is_here_again
from protocols.life.models import CellLife
from protocols.rpt.models import Rpt, RptPart, StoredResult
from protocols.runs.models import DataFile, Run
from protocols.testing.models import CellTest
from safety.models import AbuseLog, AbuseTest
from safety.models.hazards import ABUSE
from specifications import lifetimes
from specifications.judging import VERDICT
from specifications.limits import Limit
from specifications.quantities import is_entered, source_of

Hashes = dict[int, str]  # by cell
_INSPECTED = (
    "inspected_at",
    "occasion",
    "soc_percent",
    "thickness_mm",
    "custom",
    *MEASUREMENTS,
    *VISUAL_CHECKS,
)
_OF_AN_RPT = ("performed_at", "week", "cycles", "given", "origin", "review", "capacity_ah")
_OF_A_TEST = (
    "version",
    "version__protocol__name",
    "started_at",
    "ended_at",
    "conditions",
    "capacity_ah",
    "custom",
)
_OF_A_RUN = ("name", "started_at", "start_s", "duration_s", "rows", "folder", "pulse_count")
_OF_A_RESULT = (
    *("rpt", "run", "value", "reason", "remark", "comparable", "headline"),
    *("conditions", "parameters", "rows", "formula"),
)


def _digest(*inputs: Any) -> str:
    return hashlib.sha256(repr((VERSION, inputs)).encode()).hexdigest()


def _columns(model: Any) -> list[str]:
    return [field.attname for field in model._meta.fields]


class Inputs:
    """Of cells of one type that were just read. The number of queries does not grow with theirs."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells, self.ids = cells, [cell.pk for cell in cells]
        self._of_quantities: dict[str, Hashes] = {}

    def of_limit(self, cell: Cell, limit: Limit) -> str:
        source, hashes = source_of(limit.quantity), [*self._entries]
        if not is_entered(limit.quantity):
            hashes += self._records
        if source == "eucar":
            hashes += self._abuse
        if source in ("result", "retention"):
            hashes.append(self._results("capacity_ah" if source == "retention" else limit.quantity))
        return self._of(cell, hashes, VERDICT.revision)

    def of_durability(self, cell: Cell) -> str:
        hashes = [*self._entries, *self._records, *map(self._results, lifetimes.QUANTITIES)]
        return self._of(cell, hashes, lifetimes.REVISION)

    def _of(self, cell: Cell, hashes: Iterable[Hashes], revision: int) -> str:
        own = cell.serial, cell.custom, cell.nominal_capacity_ah
        return _digest(revision, self._shared, own, [one.get(cell.pk) for one in hashes])

    def _hashes(self, rows: QuerySet[Any], fields: Iterable[str], cell: str = "cell") -> Hashes:
        row = Func("pk", *fields, template="ROW(%(expressions)s)::text", output_field=TextField())
        own = rows.filter(**{f"{cell}__in": self.ids}).values_list(cell).order_by()
        return dict(own.annotate(hash=MD5(StringAgg(row, ",", order_by="pk"))))

    @cached_property
    def _shared(self) -> str:
        cell_type = self.cells[0].cell_type
        fields = CustomField.objects.filter(project=cell_type.project_id).order_by("pk")
        units = list(fields.exclude(unit="").values_list("pk", "unit"))
        return _digest([getattr(cell_type, name) for name in _columns(cell_type)], units)

    @cached_property
    def _entries(self) -> list[Hashes]:
        """With the RPTs, which say whether an inspected cell had aged."""
        return [
            self._hashes(Inspection.objects.filter(STANDING), _INSPECTED),
            self._hashes(CellTest.objects.filter(STANDING), _OF_A_TEST),
            self._hashes(Rpt.objects.filter(STANDING), _OF_AN_RPT),
        ]

    @cached_property
    def _records(self) -> list[Hashes]:
        """A life's `computed_from` stands for its cycles, with their overrulings."""
        unused = DataFile.objects.filter(~STANDING | Q(run=None), superseded_by=None)
        return [
            self._hashes(Run.objects.filter(STANDING), _OF_A_RUN),
            self._hashes(RptPart.objects.all(), ["run"], "run__cell"),
            self._hashes(CellLife.objects.all(), ("computed_from", "cycles", "basis", "provenance")),
            self._hashes(unused.annotate(is_back=is_here_again()), ("name", "voided_at", "is_back")),
        ]

    @cached_property
    def _abuse(self) -> list[Hashes]:
        of_a_log = ("voided_at", "data_file__voided_at", "data_file__cell", "data_file__run")
        return [
            self._hashes(AbuseTest.objects.filter(STANDING), _columns(AbuseTest)),
            self._hashes(AbuseLog.objects.all(), of_a_log, "abuse_test__cell"),
            self._hashes(StoredResult.objects.filter(topic=ABUSE), ("run", "quantity", "value")),
        ]

    def _results(self, quantity: str) -> Hashes:
        if quantity not in self._of_quantities:
            results = StoredResult.objects.filter(quantity=quantity)
            self._of_quantities[quantity] = self._hashes(results, _OF_A_RESULT)
        return self._of_quantities[quantity]
