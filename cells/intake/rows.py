"""Applies a sheet's rows, one by one, through the operations that pages and REST use."""

from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Prefetch
from django.utils import timezone
from django.utils.text import capfirst

from cells.flags import amount
from cells.intake.columns import DERIVED_COLUMNS, MEASURED_COLUMNS, POINTS, typical_values
from cells.lifecycle import MoveKind
from cells.models import Cell, CellImport, CellType, Inspection, Location
from cells.models.inspections import Occasion
from cells.operations.cells import amend_cell, register_cell
from cells.operations.inspections import amend_inspection, enter_inspection
from cells.operations.moves import move_cell
from cells.tables.cells import CELLS
from lims.accounts.models import User
from lims.projects.models import Lab, zone_of
from lims.records.display import NOTHING, show, show_field
from lims.records.operations import differences, locked
from lims.spreadsheets import Row, Sheet
from lims.spreadsheets.grid import trimmed

TEXTS = ("manufacturer_id", "local_id", "lot", "notes")
DAYS = ("manufactured_on", "received_on")
IMPLAUSIBLE = 8  # times the nominal value; the nearest wrong unit, cm for mm, gives 10


@dataclass
class Effect:
    """What one row does."""

    row: int
    serial: str
    cell: Cell | None = None  # None: the row is left out
    created: bool = False
    changes: list[str] = field(default_factory=list)
    inspection: Inspection | None = None  # one that the row records or corrects
    inspected: bool = False  # it is a new one
    note: str = ""

    @property
    def action(self) -> str:
        if self.cell is None:
            return "left out"
        if self.created:
            return "created"
        return "changed" if self.changes else "inspected" if self.inspected else "unchanged"


def _named(known: dict[str, Any], name: str, column: str, owner: object, kind: str) -> Any:
    if name.lower() not in known:
        choices = ", ".join(sorted({str(one) for one in known.values()})[:10]) or "none"
        raise ValidationError({column: f"{owner} has no {kind} “{name}”; it has {choices}."})
    return known[name.lower()]


class RowImporter:
    """Within `changing_cells`. Raises ValidationError, by column key, or PermissionDenied."""

    def __init__(self, user: User, source: CellImport, sheet: Sheet) -> None:
        self.user, self.source, self.sheet, self.project = user, source, sheet, source.project
        self.reason = f"Imported from {source.name}"
        standing = Inspection.objects.filter(voided_at=None).select_related("source", "lab")
        cells = CELLS.filter(project=self.project, voided_at=None)
        self.cells = {
            c.serial.lower(): c for c in cells.prefetch_related(Prefetch("inspections", standing, "standing"))
        }
        self.types = {one.code.lower(): one for one in self.project.cell_types.all()}
        self.labs = {one.code.lower(): one for one in Lab.objects.filter(partnerships__project=self.project)}
        self.places: dict[int | None, dict[str, Location]] = {}
        for location in Location.objects.filter(lab__in=self.labs.values()):
            self.places.setdefault(location.lab_id, {})[location.name.lower()] = location
        self.first_rows: dict[tuple[str, Any], int] = {}
        self.said: dict[tuple[str, str], tuple[Any, int]] = {}
        self.touched: list[Cell] = []  # as they were and as they are, for the flags of both lots

    def apply(self, row: Row) -> Effect:
        values, effect = row.values, Effect(row.number, row.values["serial"])
        if note := self._not_ours(values):
            effect.note = note
            return effect
        self._refuse_repeats(row)
        cell = self.cells.get(effect.serial.lower())
        cell_type = self._type_of(values, cell)
        self._check_sizes(values, cell_type)
        measured = _measured(values)
        given = {name: values[name] for name in TEXTS if name in values}
        given |= {name: values[name].date() for name in DAYS if name in values}
        if "remarks" in values and not measured:
            notes = given.get("notes", cell.notes if cell else "")
            given["notes"] = notes if values["remarks"] in notes else f"{notes}\n{values['remarks']}".strip()
        effect.cell = (
            self._amend(cell, given, values, effect)
            if cell
            else self._register(cell_type, given, values, effect)
        )
        if measured:
            self._inspect(effect.cell, getattr(cell, "standing", []), measured, values, effect)
        elif unused := [name for name in ("inspected_at", "soc_percent") if name in values]:
            effect.note = (
                f"Nothing was measured, so the {'date' if 'inspected_at' in unused else 'SOC'} is not kept."
            )
        if effect.action != "unchanged":
            self.touched += [effect.cell, cell or effect.cell]
            effect.cell.standing = getattr(cell, "standing", [])  # type: ignore[attr-defined]
            self.cells[effect.serial.lower()] = effect.cell
        return effect

    def _not_ours(self, values: dict[str, Any]) -> str:
        """An export may list several projects, and voided records."""
        if "voided_at" in values:
            return "It was voided."
        if (code := values.get("project", self.project.code)).lower() == self.project.code.lower():
            return ""
        theirs = Cell.objects.visible_to(self.user).filter(project__code__iexact=code)
        if theirs.filter(serial__iexact=values["serial"]).exists():
            return f"It belongs to {code}."
        raise ValidationError(
            {"project": f"This import is into {self.project}; leave the column out to go on."}
        )

    def _refuse_repeats(self, row: Row) -> None:
        serial = row.values["serial"].lower()
        if (
            first := self.first_rows.setdefault((serial, row.values.get("inspected_at")), row.number)
        ) != row.number:
            message = (
                f"Row {first} has this serial too. Several inspections of one cell need different dates."
            )
            raise ValidationError({"serial": message})
        for name in (*TEXTS, *DAYS, "location"):
            if name in row.values:
                value, first = self.said.setdefault((serial, name), (row.values[name], row.number))
                if value != row.values[name]:
                    raise ValidationError({name: f"Row {first} says otherwise of the same cell."})

    def _type_of(self, values: dict[str, Any], cell: Cell | None) -> CellType:
        cell_type: CellType | None = self.source.cell_type
        if "cell_type" in values:
            cell_type = _named(self.types, values["cell_type"], "cell_type", self.project, "cell type")
        if cell and cell_type and cell.cell_type != cell_type:
            raise ValidationError(
                {"serial": f"{cell} exists, but is a {cell.cell_type} and not a {cell_type}."}
            )
        if found := cell.cell_type if cell else cell_type:
            return found
        raise ValidationError({"serial": "This cell is new, so choose a cell type or add a column for it."})

    def _check_sizes(self, values: dict[str, Any], cell_type: CellType) -> None:
        """Where the heading names no unit, a number far from the type's is most likely in another."""
        typical = typical_values(cell_type)
        for column in MEASURED_COLUMNS:
            match = self.sheet.match_of(column.key)
            if match and not match.unit and column.key in values and column.key in typical:
                ratio = abs(values[column.key]) / typical[column.key]
                if ratio > IMPLAUSIBLE or (
                    ratio < 1 / IMPLAUSIBLE and column.key != "ocv_v"
                ):  # a dead cell has 0 V
                    found, usual = (amount(v, column.unit) for v in (values[column.key], typical[column.key]))
                    raise ValidationError(
                        {column.key: f"{found} is far from the type's {usual}; name the column's unit."}
                    )

    def _lab_in(self, values: dict[str, Any]) -> Lab | None:
        return (
            _named(self.labs, values["lab"], "lab", self.project, "partner lab") if "lab" in values else None
        )

    def _location_in(self, values: dict[str, Any], lab: Lab | None) -> Location | None:
        if "location" not in values:
            return None
        known = self.places.get(lab.pk if lab else None, {})
        return _named(known, values["location"], "location", lab or "A cell without a lab", "location")  # type: ignore[no-any-return]

    def _register(
        self, cell_type: CellType, given: dict[str, Any], values: dict[str, Any], effect: Effect
    ) -> Cell:
        lab = self._lab_in(values) or self.source.lab
        effect.created = True
        if any(
            values.get(column.key, "").lower() not in ("", "no", "received") for column in DERIVED_COLUMNS[:3]
        ):
            effect.note = "It starts as received; a sheet sets no state, damage mark or module."
        place: dict[str, Any] = {"lab": lab, "location": self._location_in(values, lab)}
        return register_cell(
            self.user, self.project, cell_type=cell_type, serial=effect.serial, **place, **given
        )

    def _amend(self, cell: Cell, given: dict[str, Any], values: dict[str, Any], effect: Effect) -> Cell:
        """An empty box erases nothing."""
        if (lab := self._lab_in(values)) and lab != cell.lab and not _measured(values):
            raise ValidationError(
                {"lab": f"{cell} is with {cell.lab or 'no lab'}; only a shipment changes that."}
            )
        changes = {
            name: value
            for name, value in differences(cell, given).items()
            if not (isinstance(value, str) and value == trimmed(getattr(cell, name)))
        }
        for name, value in changes.items():
            if name == "local_id":
                effect.changes.append(f"Lab's own ID: {cell.local_id or NOTHING} → {value}")
            else:
                effect.changes.append(_change(cell, name, value))
        if changes:
            cell = amend_cell(self.user, locked(cell), self.reason, **changes)
        if (location := self._location_in(values, cell.lab)) and location != cell.location:
            effect.changes.append(_change(cell, "location", location))
            cell = move_cell(self.user, cell, MoveKind.RELOCATE, self.reason, location=location)
        return cell

    def _inspect(
        self,
        cell: Cell,
        standing: list[Inspection],
        measured: dict[str, Any],
        values: dict[str, Any],
        effect: Effect,
    ) -> None:
        """A row that was imported before is passed over, or corrects the inspection that it made."""
        when = values.get("inspected_at")
        if when is None and (day := self.source.options.get("inspected_on")):
            when = datetime.fromisoformat(day)
        occasion = _occasion(values.get("occasion") or self.source.options.get("occasion"))
        candidates = [
            one
            for one in standing
            if occasion in (None, one.occasion) and (when is None or _is_at(one, when))
        ]
        again = [one for one in candidates if one.source and one.source.file_id == self.source.file_id]
        comparable = candidates if when else [one for one in candidates if _of_this_stay(one, cell)]
        if any(one.source and one.source.options == self.source.options for one in again) or any(
            not _differing(one, measured) for one in [*again, *comparable]
        ):
            return
        today = datetime.combine(cell.day_of(timezone.now()), time())
        imported = [one for one in comparable if one.source and _is_at(one, when or today)]
        if earlier := next(iter(again or imported), None):
            changes = _differing(earlier, measured)
            effect.changes += [_change(earlier, name, value) for name, value in changes.items()]
            effect.inspection = amend_inspection(self.user, earlier, self.reason, **changes)
        elif (lab := self._lab_in(values)) and lab != cell.lab:
            raise ValidationError(
                {"lab": f"{cell} is with {cell.lab or 'no lab'}, so {lab} cannot inspect it."}
            )
        else:
            extra: dict[str, Any] = {
                "source": self.source,
                "occasion": occasion,
                "inspected_at": _moment(when, cell),
            }
            effect.inspection = enter_inspection(self.user, locked(cell), **measured, **extra)
            effect.inspected = True


def _of_this_stay(inspection: Inspection, cell: Cell) -> bool:
    return inspection.lab_id == cell.lab_id and (
        cell.back_at is None or inspection.created_at >= cell.back_at
    )


def _measured(values: dict[str, Any]) -> dict[str, Any]:
    """As an inspection's fields."""
    measured = {c.key: values[c.key] for c in MEASURED_COLUMNS if c.key in values and c.key not in POINTS}
    if any(point in values for point in POINTS):
        measured["thickness_mm"] = [values.get(point) for point in POINTS]
    beside = {"soc_percent": values.get("soc_percent"), "notes": values.get("remarks")}
    return measured and measured | {name: value for name, value in beside.items() if value is not None}


def _differing(inspection: Inspection, measured: dict[str, Any]) -> dict[str, Any]:
    if inspection.thickness_mm and "thickness_mm" in measured:
        pairs = zip(inspection.thickness_mm, measured["thickness_mm"], strict=True)
        measured = measured | {"thickness_mm": [old if new is None else new for old, new in pairs]}
    return differences(inspection, measured)


def _change(record: Cell | Inspection, name: str, value: Any) -> str:
    column: Any = record._meta.get_field(name)
    return f"{capfirst(column.verbose_name)}: {show_field(record, name)} → {show(column, value)}"


def _occasion(text: str | None) -> Occasion | None:
    known = {name.lower(): one for one in Occasion for name in (one.value, one.label)}
    return _named(known, text, "occasion", "An inspection", "occasion") if text else None


def _day_only(when: datetime) -> date | None:
    return when.date() if when.tzinfo is None and when.time() == time() else None


def _moment(when: datetime | None, cell: Cell) -> datetime:
    """By the lab's clock. A day without a time means its noon, or now if it is today."""
    now = timezone.now()
    if when is None or _day_only(when) == cell.day_of(now):
        return now
    when = when.replace(hour=12) if _day_only(when) else when
    return when if when.tzinfo else when.replace(tzinfo=zone_of(cell.lab))


def _is_at(inspection: Inspection, when: datetime) -> bool:
    local = inspection.inspected_at.astimezone(zone_of(inspection.lab)).replace(microsecond=0)
    if day := _day_only(when):
        return local.date() == day
    return when.replace(microsecond=0) == (local if when.tzinfo else local.replace(tzinfo=None))
