"""A preview is the import itself, rolled back, so that the two cannot disagree."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.utils import timezone

from cells.intake.columns import COLUMNS, POINTS, typical_values
from cells.intake.rows import Effect, RowImporter
from cells.models import CellImport, Inspection
from cells.operations.assessment import reassess
from cells.operations.inspections import accept_unflagged, by_field
from cells.operations.locking import changing_cells
from cells.wording import counted
from lims.accounts.models import User
from lims.files.operations import read, store
from lims.projects.models import Lab, Project
from lims.records.operations import acting, create, locked
from lims.spreadsheets import MAX_BYTES, Options, Problem, Sheet, SheetError, read_sheet

MAX_PROBLEMS = 200  # past these, the rest is not tried
READING_OPTIONS = ("columns", "sheet", "decimal_mark", "date_order")


@dataclass
class Outcome:
    source: CellImport
    sheet: Sheet = field(default_factory=Sheet)
    effects: list[Effect] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    accepted: int = 0
    saved: bool = False

    @property
    def counts(self) -> dict[str, int]:
        actions = Counter(effect.action for effect in self.effects)
        return {
            "created": actions["created"],
            "changed": actions["changed"],
            "inspections": sum(effect.inspected for effect in self.effects),
            "unchanged": actions["unchanged"],
            "left_out": actions["left out"],
            "accepted": self.accepted,
        }

    @property
    def summary(self) -> str:
        wording = {
            "created": ("new cell", ""),
            "inspections": ("new inspection", ""),
            "changed": ("row", " with changes"),
            "accepted": ("cell", " accepted"),
            "unchanged": ("row", " unchanged"),
            "left_out": ("row", " left out"),
        }
        counts = self.counts
        return ", ".join(
            counted(counts[key], noun) + rest for key, (noun, rest) in wording.items() if counts[key]
        )

    @property
    def digest(self) -> str:
        """Of what a preview shows, so that a user imports only what they have seen."""
        shown = [(one.row, one.action, one.changes, one.inspected) for one in self.effects]
        return hashlib.sha256(
            repr((sorted(self.source.options.items()), shown, self.accepted)).encode()
        ).hexdigest()


def receive_sheet(
    user: User, project: Project, file: File[Any], lab: Lab | None = None, **values: Any
) -> CellImport:
    """Keeps the file, for `import_sheet` to preview and to import."""
    with acting(user):
        source = CellImport(
            project=project, lab=lab or project.lab_of(user), name=(file.name or "sheet")[-255:], **values
        )
        source.authorise_create(user)
        if file.size > MAX_BYTES:
            raise ValidationError({"file": f"A spreadsheet can be at most {MAX_BYTES // 2**20} MiB."})
        source.file = store(file)
        return create(user, source)


def import_sheet(
    user: User,
    source: CellImport,
    dry_run: bool = False,
    digest: str | None = None,
    accept: bool = False,
    **options: Any,
) -> Outcome:
    """All rows or none. With a `digest`, none unless the outcome is still the one that had it."""
    source.authorise_change(user)
    options = {
        name: str(value) if name == "inspected_on" else value for name, value in options.items() if value
    }
    try:
        sheet = _read(source, options)
    except SheetError as error:
        return Outcome(source, problems=[Problem(None, "", str(error))])
    with changing_cells(user, source.project_id, reason=f"Imported from {source.name}"):
        source = locked(source)
        if source.imported_at:
            raise ValidationError(f"{source} has been imported already.")
        source.options = options
        outcome = Outcome(source, sheet, problems=list(sheet.problems))
        _apply(user, outcome, accept)
        outcome.saved = not (dry_run or outcome.problems) and digest in (None, outcome.digest)
        if outcome.saved:
            source.imported_at, source.summary = timezone.now(), outcome.summary
            source.save()
        else:
            transaction.set_rollback(True)
    return outcome


def _read(source: CellImport, options: dict[str, Any]) -> Sheet:
    content = b"".join(read(source.file))
    how = Options(**{name: options[name] for name in READING_OPTIONS if name in options})
    sheet = read_sheet(content, COLUMNS, how, typical_values(source.cell_type) if source.cell_type else None)
    named = {row.values["cell_type"].lower() for row in sheet.rows if "cell_type" in row.values}
    if source.cell_type and named - {source.cell_type.code.lower()}:  # its sizes say nothing of other types
        return read_sheet(content, COLUMNS, how)
    return sheet


def _apply(user: User, outcome: Outcome, accept: bool) -> None:
    importer = RowImporter(user, outcome.source, outcome.sheet)
    for row in outcome.sheet.rows:
        if len(outcome.problems) >= MAX_PROBLEMS:
            break
        try:
            with transaction.atomic():
                outcome.effects.append(importer.apply(row))
        except PermissionDenied as error:
            outcome.problems.append(Problem(row.number, "", str(error)))
        except ValidationError as error:
            for name, texts in by_field(error).items():
                outcome.problems += [_placed(outcome.sheet, row.number, name, text) for text in texts]
    if outcome.effects and all(effect.cell is None for effect in outcome.effects):
        message = (
            f"No row is a cell of {outcome.source.project}. To copy cells, leave out the column “Project”."
        )
        outcome.problems.append(Problem(None, "", message))
    outcome.problems = sorted(outcome.problems, key=lambda problem: problem.row or 0)[:MAX_PROBLEMS]
    reassess(importer.touched)
    inspections = [effect.inspection for effect in outcome.effects if effect.inspection]
    flags = dict(Inspection.objects.filter(pk__in=[one.pk for one in inspections]).values_list("pk", "flags"))
    for inspection in inspections:
        inspection.flags = flags[inspection.pk]
    if accept and not outcome.problems:
        own = [effect.inspection.cell for effect in outcome.effects if effect.inspection and effect.inspected]
        outcome.accepted = len(accept_unflagged(user, own))


def _placed(sheet: Sheet, row: int, name: str, text: str) -> Problem:
    """In the column that gave the field its value."""
    if name == "thickness_mm" and (point := re.match(r"Item (\d) in the array did not validate: (.*)", text)):
        name, text = POINTS[int(point[1]) - 1], point[2]
    match = sheet.match_of(name)
    return Problem(row, match.heading if match else "", text)
