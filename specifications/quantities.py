"""What a limit can be set on."""

from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

from django.utils.text import capfirst

from cells.models import Inspection
from cells.models.inspections import MEASUREMENTS, VISUAL_CHECKS
from cyclerdata.metrics import impedance
from cyclerdata.metrics.catalogue import declared_methods
from cyclerdata.metrics.fitting import quantities as fitted
from cyclerdata.metrics.life.health import METHODS as OF_A_LIFE
from cyclerdata.metrics.result import Method
from lims.custom.models import AppliesTo, CustomField
from lims.projects.models import Project
from protocols.rpt.models import StoredResult

RETENTION, EUCAR = "retention_percent", "eucar_level"
INSPECTED, CUSTOM = "inspection.", "custom."
Source = Literal["result", "retention", "life", "eucar", "inspection", "custom"]
_SETTING = ("c_rate", "temperature_c", "soc_percent", "time_s", "direction")
# The conditions that a limit can state.
CONDITIONS: dict[Source, tuple[str, ...]] = {
    "result": (*_SETTING, "after_cycles", "latest"),
    "retention": ("c_rate", "temperature_c", "after_cycles"),
    "inspection": ("soc_percent", "latest"),
    "life": (),
    "eucar": (),
    "custom": (),
}


class Quantity(NamedTuple):
    key: str
    label: str
    unit: str = ""
    choices: tuple[str, ...] | None = None  # None for a number; empty for any text

    @property
    def group(self) -> str:
        return {"inspection": "Inspection", "custom": "Custom fields"}.get(source_of(self.key), "Results")


def source_of(key: str) -> Source:
    if key.startswith(INSPECTED):
        return "inspection"
    if key.startswith(CUSTOM) or ".custom." in key:
        return "custom"
    return (
        "retention"
        if key == RETENTION
        else "eucar"
        if key == EUCAR
        else "life"
        if key in OF_A_LIFE
        else "result"
    )


def is_entered(key: str) -> bool:
    return source_of(key) in ("inspection", "custom")


@cache
def of_fits() -> set[str]:
    """The quantities that a cell's job of fits may give. That job also evaluates spectra in a time series."""
    declared = (*vars(fitted).values(), *vars(impedance).values(), *fitted.OF_SPECTRA, *fitted.OF_PULSES)
    return {one.quantity for one in declared if isinstance(one, Method)}


USUAL = (
    Quantity("capacity_ah", "Capacity", "Ah"),
    Quantity("energy_wh", "Energy", "Wh"),
    Quantity("resistance_ohm", "Resistance", "Ω"),
    Quantity(RETENTION, "Capacity retention", "%"),
    Quantity(EUCAR, "EUCAR level"),
    Quantity("end_of_life_cycle", "End of life", "cycles"),
    Quantity("soh_percent", "SOH, of the first capacity", "%"),
    Quantity("impedance_1khz_ohm", "Re Z at 1 kHz", "Ω"),
    Quantity("eis_ohmic_ohm", "Ohmic resistance, from a spectrum", "Ω"),
    *(Quantity(one.quantity, one.label, one.unit) for one in (fitted.ALL_ARCS, fitted.R0)),
)


@cache
def _computed() -> dict[str, Quantity]:
    methods = sorted(declared_methods(), key=lambda one: one.label, reverse=True)
    return {one.quantity: Quantity(one.quantity, one.label, one.unit) for one in methods}


def _inspected() -> Iterator[Quantity]:
    for name in (*MEASUREMENTS, *VISUAL_CHECKS):
        field: Any = Inspection._meta.get_field(name)
        choices = ("No", "Yes") if name in VISUAL_CHECKS else None
        yield Quantity(
            INSPECTED + name,
            f"{capfirst(field.verbose_name)}, inspected",
            getattr(field, "unit", ""),
            choices,
        )
    yield Quantity(f"{INSPECTED}mean_thickness_mm", "Mean thickness, inspected", "mm")


def custom_key(field: CustomField) -> str:
    return field.key if field.applies_to == AppliesTo.CELL else f"{field.applies_to}.{field.key}"


def custom_quantities(project: Project) -> Iterator[Quantity]:
    for field in CustomField.objects.filter(project=project):
        is_own = field.applies_to == AppliesTo.CELL
        label = str(field) if is_own else f"{field}, of the {field.get_applies_to_display().lower()}"
        choices = {"number": None, "boolean": ("No", "Yes")}.get(field.kind, tuple(field.choices))
        yield Quantity(custom_key(field), label, field.unit, choices)


def quantities_of(project: Project, *, offered: bool = False) -> dict[str, Quantity]:
    """By key. Those `offered` in a form leave out the rarer results that the project does not have."""
    stored = StoredResult.objects.filter(cell__project=project, value__isnull=False).order_by("quantity")
    own = [Quantity(*row) for row in stored.values_list("quantity", "label", "unit").distinct("quantity")]
    others = sorted((*own, *(() if offered else _computed().values())), key=lambda one: one.label)
    found: dict[str, Quantity] = {}
    for one in (*USUAL, *others, *_inspected(), *custom_quantities(project)):
        found.setdefault(one.key, one)
    return found
