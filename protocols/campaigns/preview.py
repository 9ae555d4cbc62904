"""What confirming a campaign would do."""

import hashlib
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl
from django.core.exceptions import ValidationError

from cells.models import Cell, LocalId
from cyclerdata.analysis import analyse
from cyclerdata.errors import ReadError
from cyclerdata.metrics.life.sequence import in_natural_order
from cyclerdata.results import TimeSeriesAnalysis
from lims.accounts.models import User
from lims.files.models import StoredFile
from lims.files.operations import on_disk
from lims.numbers import quantity
from protocols.campaigns.models import Campaign, CampaignFile
from protocols.campaigns.operations import Choice, existing_cell, read_barcodes
from protocols.campaigns.sorting import Entry, Guess, Rule, of_different_cells, rivals_among, rules_for
from protocols.runs.models import DataFile

# A header is read without being asked for only where that is quick.
_SLOW_HEADER = re.compile(r"(?i)\.(?:xls[xmb]?|ods|res|ndax?|mat|gz)$")
HEADERS_UNASKED = 500
SAMPLE_BYTES = 10 * 2**20
QUICK_BYTES = 2**19
SAMPLES_TRIED = 6
NOTE_BYTES = 4096
OTHER_CHEMISTRY_V = 0.3  # between the highest voltages of two files
MOST_EXAMPLES = 3
_RECORD = re.compile(rb"\d[\t;, ]+\"?[-+]?\.?\d.*[\t;, ]\"?[-+]?\.?\d")  # three numbers in a line


@dataclass
class Row:
    """The files that a rule gives to one cell."""

    label: str
    lot: str
    files: list[CampaignFile] = field(default_factory=list)
    cell: Cell | None = None  # if the project has it
    doubts: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Grouping:
    """What a rule makes of the files."""

    rule: Rule
    sizes: Counter[str]  # the number of files, by cell

    @property
    def cell_count(self) -> int:
        return len(self.sizes)

    @property
    def examples(self) -> str:
        cells = sorted(self.sizes, key=in_natural_order)
        shown = ", ".join(
            f"{cell} ({self.sizes[cell]} files)" if self.sizes[cell] > 1 else cell
            for cell in cells[:MOST_EXAMPLES]
        )
        return shown + (f" and {len(cells) - MOST_EXAMPLES} more" if len(cells) > MOST_EXAMPLES else "")


@dataclass(frozen=True)
class Sample:
    """What one file shows of its cell."""

    name: str
    capacity_ah: float
    voltage_min_v: float
    voltage_max_v: float

    def __str__(self) -> str:
        return f"{self.name} gives {quantity(self.capacity_ah, 'Ah', 3)} up to {self.voltage_max_v:g} V"

    def is_unlike(self, fullest: "Sample") -> bool:
        is_far_smaller = self.capacity_ah < fullest.capacity_ah / 10  # a worn cell keeps more
        return is_far_smaller or abs(self.voltage_max_v - fullest.voltage_max_v) > OTHER_CHEMISTRY_V


def _is_note(stored: StoredFile) -> bool:
    """Whether it is a short text without records, which must not become a cell."""
    if stored.size > NOTE_BYTES:
        return False
    with on_disk(stored) as path:
        content = path.read_bytes()
    return b"\0" not in content and not _RECORD.search(content)


class Preview:
    def __init__(self, user: User, campaign: Campaign, rule: str = "") -> None:
        self.user, self.campaign = user, campaign
        everything = list(campaign.files.select_related("file"))
        self.files = [one for one in everything if one.file]
        self.left_out = [one for one in everything if not one.file]
        quick = [one for one in self.files if not _SLOW_HEADER.search(one.path)]
        read_barcodes(self.files if rule == "barcode" else quick[:HEADERS_UNASKED])
        self.notes = {one.path for one in self.files if one.file and _is_note(one.file)}
        self.entries = [
            Entry(one.path, one.barcode or "") for one in self.files if one.path not in self.notes
        ]
        self.rules = rules_for(self.entries, self._known_ids())
        self.rule: Rule = next((one for one in self.rules if one.key == rule), self.rules[0])

    def _known_ids(self) -> set[str]:
        cells = self.campaign.project.cells.filter(voided_at=None)
        own = LocalId.objects.filter(project=self.campaign.project).values_list("value", flat=True)
        return {*own, *(label for ids in cells.values_list("serial", "manufacturer_id") for label in ids)} - {
            ""
        }

    @cached_property
    def groupings(self) -> list[Grouping]:
        """Those between which only a person can decide. Empty where the names leave no doubt."""
        return [
            Grouping(rule, Counter(one.cell for one in rule.sort(self.entries).values() if one.cell))
            for rule in rivals_among(self.rules, self.entries)
        ]

    @cached_property
    def rows(self) -> list[Row]:
        """Files for which the rule finds no cell come last."""
        guesses, rows = self.rule.sort(self.entries), dict[str, Row]()
        for one in self.files:
            guess = guesses.get(one.path, Guess(""))
            rows.setdefault(guess.cell.casefold(), Row(guess.cell, guess.group)).files.append(one)
        for row in rows.values():
            self._check(row)
        return sorted(rows.values(), key=lambda row: (not row.label, in_natural_order(row.label)))

    def _check(self, row: Row) -> None:
        if notes := [one.name for one in row.files if one.path in self.notes]:
            row.doubts.append(f"No records were found in {', '.join(notes[:5])}.")
        try:
            row.cell = existing_cell(self.campaign.project, row.label)
        except ValidationError as error:
            row.doubts += error.messages
        if row.cell and not row.cell.changeable_by(self.user):
            row.doubts.append(f"{row.cell} is held by another lab, so you cannot add files to it.")
        if row.label and len(barcodes := sorted({one.barcode or "" for one in row.files} - {""})) > 1:
            row.doubts.append(
                f"These files have different barcodes, such as {barcodes[0]} and {barcodes[1]}."
            )
        if row.label and (pair := of_different_cells([Entry(one.path) for one in row.files])):
            row.doubts.append(
                f"By their names, “{pair[0].name}” and “{pair[1].name}” are of different cells."
            )
        known = DataFile.objects.standing().filter(
            project=self.campaign.project, file__in=[one.file_id for one in row.files]
        )
        if other := known.filter(cell__isnull=False).exclude(cell=row.cell.pk if row.cell else 0).first():
            row.doubts.append(f"The cell {other.cell} has the file “{other}” already.")

    @cached_property
    def digest(self) -> str:
        shown = [(row.label, [one.pk for one in row.files]) for row in self.rows]
        return hashlib.sha256(repr(shown).encode()).hexdigest()

    @property
    def choices(self) -> dict[str, Choice]:
        return {one.path: Choice(row.label, row.lot) for row in self.rows for one in row.files}

    @cached_property
    def sample(self) -> Sample | None:
        """The fullest, since a shallow cycle would suggest the wrong limits."""
        return max(self._samples, key=lambda one: one.capacity_ah, default=None)

    @property
    def other_kind(self) -> Sample | None:
        """One that is hardly of the same cell type as `sample`."""
        return next((one for one in self._samples if self.sample and one.is_unlike(self.sample)), None)

    @cached_property
    def _samples(self) -> list[Sample]:
        """From the fullest complete cycle in each of a few files."""
        sized = sorted(
            ((one.file.size, one.path, one.file) for one in self.files if one.file), key=lambda one: one[:2]
        )
        sized = [one for one in sized if one[0] <= SAMPLE_BYTES and one[1] not in self.notes]
        found: list[Sample] = []
        for size, path, stored in sized[:: len(sized) // SAMPLES_TRIED + 1]:
            if found and size > QUICK_BYTES:
                break
            with suppress(ReadError), on_disk(stored) as local:
                analysis = analyse(local)
                if isinstance(analysis, TimeSeriesAnalysis) and analysis.cycles["complete"].any():
                    capacity_ah = analysis.cycles.select(
                        pl.col("discharge_ah").filter("complete").max()
                    ).item()
                    low_v, high_v = (
                        round(v or 0, 2) for v in (analysis.voltage_min_v, analysis.voltage_max_v)
                    )
                    found.append(Sample(path.rpartition("/")[2], capacity_ah, low_v, high_v))
        return found
