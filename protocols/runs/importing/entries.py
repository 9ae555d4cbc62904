"""What a person entered on a run goes with its files, to whichever run they come to."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from protocols.runs.models import DataFile, Run
from protocols.runs.models.files import DataFileQuerySet
from protocols.runs.models.runs import Basis
from protocols.testing.models import CellTest

_LINKS = ("test", "version")


def name_after(files: Sequence[DataFile]) -> str:
    """For a run that nobody has named."""
    return str(min(files, key=lambda file: file.line or file.pk))[-255:]


def _bears_name(run: Run, files: DataFileQuerySet) -> bool:
    names = files.filter(Q(name=run.name) | ~Q(part="")).order_by().values("name", "part").distinct()
    return any(str(DataFile(**one))[-255:] == run.name for one in names)


def _is_named(run: Run) -> bool:
    """A run that nobody has named bears the name of a file, which may have left the cell since."""
    if not run.pk or _bears_name(run, DataFile.objects.filter(cell=run.cell_id)):
        return False
    moved = DataFile.objects.moved_off(run.cell).current().values("line")
    return not _bears_name(run, DataFile.objects.filter(line__in=moved))


def rename(run: Run, states: Sequence[DataFile]) -> None:
    """If it bears the name of a file that has left it. Nothing is saved.

    Runs that state no date are in the order of their names.
    """
    if any(str(state)[-255:] == run.name for state in states) or _is_named(run):
        return
    if not _bears_name(run, DataFile.objects.filter(line__in=[one.line for one in states if one.line])):
        run.name = name_after(states)


def entries_for(data_file: DataFile, run: Run, *, whole: bool) -> dict[str, Any]:
    """For a file that leaves `run`: `whole` if all its files do. Else what it once brought comes first."""
    found: dict[str, Any] = {"notes": run.notes}
    found |= {
        name: getattr(run, f"{name}_id") for name in _LINKS if getattr(run, f"{name}_basis") == Basis.GIVEN
    }
    if whole:
        return found | ({"name": run.name} if _is_named(run) else {})
    return found | (data_file.run_entries or {}) | {"notes": run.notes}


def entries_of_voided(data_file: DataFile) -> dict[str, Any]:
    """For when it is sent again. It still names its run, unless it was voided on its way to another."""
    run = data_file.run
    return entries_for(data_file, run, whole=run.is_void) if run else data_file.run_entries or {}


def bring(run: Run, entries: dict[str, Any]) -> None:
    """What the run has been given itself stays. Nothing is saved."""
    if "name" in entries and not _is_named(run):
        run.name = entries["name"]
    if (notes := entries.get("notes", "")) not in run.notes:
        run.notes = notes if run.notes in notes else f"{run.notes}\n\n{notes}"
    for name in _LINKS:
        if name in entries and getattr(run, f"{name}_basis") != Basis.GIVEN:
            tests = CellTest.objects.standing().filter(cell=run.cell_id)
            if name == "version" or entries[name] is None or tests.filter(pk=entries[name]).exists():
                setattr(run, f"{name}_id", entries[name])
                setattr(run, f"{name}_basis", Basis.GIVEN)


def take_given(run: Run, data_file: DataFile) -> None:
    """What was chosen on upload. It is taken once, so that a later correction of the run holds."""
    if data_file.test and data_file.test.cell_id == run.cell_id:
        run.test, run.test_basis = data_file.test, Basis.GIVEN
    if data_file.version:
        run.version, run.version_basis = data_file.version, Basis.GIVEN
