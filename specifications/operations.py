from collections.abc import Sequence
from typing import Any

from cells.models import CellType
from lims.accounts.models import User
from lims.records.operations import acting, create, locked, refuse_void
from specifications.jobs import ask_for_verdicts
from specifications.models import Specification, SpecificationVersion

TOLERANCES = ("temperature_tolerance_k", "soc_tolerance_percent", "rate_tolerance_percent")


def write_specification(
    user: User, cell_type: CellType, name: str, limits: Sequence[Any], **settings: Any
) -> Specification:
    """`settings` are those of `revise_specification`."""
    with acting(user):
        specification = create(
            user, Specification(project=cell_type.project, cell_type=cell_type, name=name.strip())
        )
        revise_specification(user, specification, limits, **settings)
    return specification


def revise_specification(
    user: User,
    specification: Specification,
    limits: Sequence[Any],
    note: str = "",
    decision_rule: str | None = None,
    temperature_tolerance_k: float | None = None,
    soc_tolerance_percent: float | None = None,
    rate_tolerance_percent: float | None = None,
) -> SpecificationVersion:
    """A new version. A setting that is None stays as it was."""
    given = decision_rule, temperature_tolerance_k, soc_tolerance_percent, rate_tolerance_percent
    with acting(user, note.strip()):
        (specification := locked(specification)).authorise_change(user)
        refuse_void(specification)
        before = specification.versions.first() or SpecificationVersion(number=0)
        settings = {
            name: getattr(before, name) if value is None else value
            for name, value in zip(("decision_rule", *TOLERANCES), given, strict=True)
        }
        version = SpecificationVersion(
            specification=specification,
            number=before.number + 1,
            limits=limits,
            note=note.strip(),
            **settings,
        )
        create(user, version)
        ask_for_verdicts(specification.cell_type)
    return version
