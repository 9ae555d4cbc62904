from itertools import chain

from cells.models import CellType
from cells.models.types import NOMINAL_FIELDS
from lims.projects.forms import ProjectScopedForm

SECTIONS = {
    "Identity": ("project", "code", "manufacturer", "model", "chemistry", "format"),
    "Ratings and limits": (
        "nominal_capacity_ah",
        "nominal_voltage_v",
        "voltage_min_v",
        "voltage_max_v",
        "charge_current_max_a",
        "discharge_current_max_a",
        "temperature_min_c",
        "temperature_max_c",
        "electrolyte_mass_g",
    ),
    "Manufacturer's values, which inspections are checked against": (
        *chain.from_iterable(NOMINAL_FIELDS.values()),
        "default_tolerance_percent",
    ),
}


class CellTypeForm(ProjectScopedForm):
    sections = SECTIONS

    class Meta(ProjectScopedForm.Meta):
        model = CellType
        fields = [*chain.from_iterable(SECTIONS.values()), "notes"]
