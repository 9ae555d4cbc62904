"""The protocol that a run is judged by."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from cyclerdata.conformance.alignment import Alignment, align
from cyclerdata.protocols import ProtocolError
from protocols.library.models import ProtocolVersion
from protocols.runs.models import Run
from protocols.runs.models.runs import Basis
from protocols.runs.series import stored_table

STEPS_COMPARED = 1000
Aligner = Callable[[ProtocolVersion], Alignment]  # of all steps of the run, for a caller that needs them too


def find_version(run: Run, aligner: Aligner | None = None) -> tuple[ProtocolVersion | None, str]:
    if run.test is None:
        if not run.metadata.get("procedure"):
            return None, ""
        versions = ProtocolVersion.objects.filter(
            protocol__project=run.cell.project_id, protocol__voided_at=None
        )
        in_order = sorted(versions.select_related("protocol"), key=lambda one: one.pk != run.version_id)
        version = named_in_header(run, in_order)
        return version, Basis.HEADER if version else ""
    candidates = list(
        dict.fromkeys([run.test.version, *run.test.check_up_versions.select_related("protocol")])
    )
    if version := named_in_header(run, candidates):
        return version, Basis.HEADER
    if len(candidates) > 1 and (version := _best_fitting(run, candidates, aligner)):
        return version, Basis.STEPS
    return run.test.version, Basis.TEST


def _best_fitting(
    run: Run, versions: Sequence[ProtocolVersion], aligner: Aligner | None
) -> ProtocolVersion | None:
    """A life test's protocol holds its check-ups too, so a check-up's own wins where both fit as well."""
    if run.kind == Run.Kind.EIS:
        return next((one for one in versions if one.parsed.analysis.eis_points_per_decade), None)
    if not run.is_cycler_log:
        return None
    steps, costs = stored_table(run, "steps").head(STEPS_COMPARED), {}
    for version in versions:
        with suppress(ProtocolError):
            is_all = aligner and steps.height < STEPS_COMPARED
            alignment = aligner(version) if aligner and is_all else align(run.plan_by(version), steps)
            if alignment.fits:
                costs[version] = alignment.cost * steps.height + (0 if version.parsed.analysis.rpt else 0.5)
                costs[version] += 1e-4 * len(alignment.graph.steps)  # of two that fit, the shorter
    return min(costs, key=costs.__getitem__, default=None)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def named_in_header(run: Run, versions: Iterable[ProtocolVersion]) -> ProtocolVersion | None:
    """A cycler names its program as a file, such as C:\\Procedures\\ATD_RPT_v2.000."""
    name = re.split(r"[\\/]", run.metadata.get("procedure", ""))[-1]
    spellings = {_letters(name), _letters(name.rpartition(".")[0])} - {""}
    return next(
        (one for one in versions if spellings & {_letters(one.protocol.name), _letters(str(one))}), None
    )
