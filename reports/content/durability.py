"""A cell type's EU durability parameters."""

from collections.abc import Iterator

from django.utils.text import capfirst

from lims.numbers import prefixed, quantity
from reports.content.blocks import Block, Number, counted, heading, key_fact, table, text
from reports.content.scope import Scope, with_revision
from specifications.durability import DISCLAIMER, MEAN, Durability


def parameters(scope: Scope) -> Iterator[Block]:
    assert scope.report.cell_type
    found, rows = Durability(scope.report.cell_type, scope.report.lot), list[tuple[object, ...]]()
    scope.uses_tests = True
    for method, groups, remark in found.measured:
        scope.methods[method.label] = with_revision(method), ""
        for group in groups:
            value = Number(group.mean * prefixed(group.mean, method.unit)[0], group.in_words)
            rows.append(
                (
                    method.label,
                    value,
                    len(group.points),
                    ". ".join(filter(None, (capfirst(group.conditions), remark))),
                )
            )
            scope.runs |= {pk for point in group.points.values() for pk in point.runs}
    scope.methods[MEAN.label] = with_revision(MEAN), ""
    yield key_fact(
        f"The results of {counted(len(found.cells), 'cell')} of type {found.cell_type} give",
        f"{len(found.measured)} of {len(found.parameters)} parameters. Cellbook claims no conformity.",
    )
    if behind := found.not_up_to_date:
        yield text(f"Not up to date, and so left out: {', '.join(map(str, behind))}.", notice=True)
    if found.remark:
        yield text(found.remark, notice=True)
    yield text(DISCLAIMER)
    rated = (
        "Rated capacity",
        quantity(found.rated_ah, "Ah"),
        None,
        "Declared for the cell type, and not measured",
    )
    note = "Cells that were measured or aged under different conditions have rows of their own."
    yield table("The parameters", ("Parameter", "Mean ± SD", "n", "Conditions"), [rated, *rows], note)
    yield heading("Not measured")
    yield table(
        "Parameters that the results do not give",
        ("Parameter", "Why"),
        ((one.method.label, one.remark) for one in found.missing),
    )
