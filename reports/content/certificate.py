"""A test certificate: a cell or a lot against a specification."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Max, Min, Q
from django.utils import timezone

from cells.models import Inspection
from lims.numbers import quantity
from lims.projects.models import Lab
from lims.records.models import STANDING
from protocols.rpt.models import Rpt, StoredResult
from protocols.runs.models import Run
from reports.content.blocks import Block, Number, facts, figure, heading, key_fact, number, table, text
from reports.content.scope import Scope, with_revision
from specifications.figures import distribution
from specifications.judging import VERDICT, Outcome
from specifications.limits import FAIL, MARGIN, PASS
from specifications.verdicts import CPK, SPREAD, YIELD, Assessment

_SAYS = {
    PASS: "PASS. {} meets {}.",
    FAIL: "FAIL. {} does not meet {}.",
    "undecided": "UNDECIDED. The results do not show whether {} meets {}.",
}


def verdict(scope: Scope) -> Iterator[Block]:
    report, version = scope.report, scope.report.specification_version
    assert version
    assessment = Assessment(version, report.lot, report.cell)
    _note_sources(scope, assessment)
    is_one = bool(report.cell and assessment.cells)
    found = assessment.cells[0].verdict if is_one else assessment.verdict
    subject = (
        f"cell {report.cell}"
        if report.cell
        else f"lot {report.lot}"
        if report.lot
        else "the set of cells tested"
    )
    subject = subject if found == "undecided" else subject[0].upper() + subject[1:]
    yield key_fact(
        _SAYS[found].format(
            subject, f"the specification “{version.specification}”, version {version.number}"
        ),
        not is_one and assessment.in_words,
    )
    if behind := assessment.not_up_to_date:
        yield text(f"Not up to date, and so undecided: {', '.join(map(str, behind))}.", notice=True)
    if version != version.specification.latest:
        yield text(
            f"The specification has a later version, {version.specification.latest.number}.", notice=True
        )
    if version.specification.is_void:
        yield text(f"The specification has been voided: {version.specification.void_reason}", notice=True)
    yield from _of_cell(assessment) if is_one else _of_lot(scope, assessment)
    yield heading("Decision rule")
    yield text(version.rule_in_words, version.tolerances_in_words)
    if not is_one:
        yield text(
            "A lot fails if any cell fails. It passes if every cell passes or, for a limit with a sample,",
            "enough of them do. The yield counts a cell that was not in a sample by its other limits.",
        )
    yield text("The results relate only to the items tested.")


def _note_sources(scope: Scope, assessment: Assessment) -> None:
    scope.uses_tests = True
    readings = [outcome.reading for cell in assessment.cells for outcome in cell.outcomes]
    results = StoredResult.objects.filter(pk__in={pk for one in readings for pk in one.results})
    scope.shows(results.select_related("rpt").defer("curve", "files"))
    scope.runs |= {pk for one in readings for pk in one.runs}
    own = [VERDICT, MARGIN, *([] if scope.report.cell else [SPREAD, CPK, YIELD])]
    for one in (outcome for cell in assessment.cells for outcome in cell.outcomes):
        if one.reading.formula and one.reading.runs:
            scope.methods.setdefault(one.limit.label, (one.reading.formula, ""))
    scope.methods |= {method.label: (with_revision(method), method.source) for method in own}


def _value(one: Outcome) -> Any:
    value = one.reading.value
    return (
        value
        if value is None or isinstance(value, str)
        else Number(value * one.limit.scale[0], one.value_in_words)
    )


def _margin(one: Outcome) -> Number | None:
    return None if one.margin is None else Number(one.margin * one.limit.scale[0], one.margin_in_words)


def _of_cell(assessment: Assessment) -> Iterator[Block]:
    outcomes = assessment.cells[0].outcomes
    yield table(
        "The cell against each limit",
        ("Limit", "Uncertainty", "Value", "Margin", "Verdict", "Measured"),
        (
            (
                one.limit,
                one.limit.guard_band,
                _value(one),
                _margin(one),
                one.verdict.capitalize(),
                ". ".join(filter(None, (one.reading.where, one.remark))),
            )
            for one in outcomes
        ),
        flagged=[place for place, one in enumerate(outcomes) if one.verdict != PASS],
    )


def _of_lot(scope: Scope, assessment: Assessment) -> Iterator[Block]:
    spreads = assessment.spreads
    yield table(
        "The cells against each limit",
        ("Limit", "Uncertainty", "Verdict", "Pass", "Fail", "Undecided", "Mean ± SD", "Cpk"),
        (
            (
                f"{one.limit}, on a sample of {one.limit.sample}" if one.limit.sample else one.limit,
                *(
                    one.limit.guard_band,
                    one.verdict.capitalize(),
                    *one.counts.values(),
                    None if one.mean is None else Number(one.mean * one.limit.scale[0], one.in_words),
                    number(one.cpk, 2),
                ),
            )
            for one in spreads
        ),
        assessment.cpk_remarks,
        [place for place, one in enumerate(spreads) if one.verdict != PASS],
    )
    for one in spreads:
        yield heading(str(one.limit))
        if drawing := distribution(one, is_guarded=assessment.version.is_guarded, with_legend=False):
            yield figure(f"{one.limit}. Each point is a cell, and a square passes", drawing)
        pairs = list(zip((each.cell for each in assessment.cells), one.outcomes, strict=True))
        listed = [
            (cell, each)
            for cell, each in pairs
            if each.reading.value is not None or each.reading.url or not each.is_up_to_date
        ]
        yield table(
            str(one.limit),
            ("Cell", "Value", "Margin", "Verdict", "Measured", "Remark"),
            (
                (
                    cell,
                    _value(each),
                    _margin(each),
                    each.verdict.capitalize(),
                    each.reading.where,
                    each.remark,
                )
                for cell, each in listed
            ),
            flagged=[place for place, (_, each) in enumerate(listed) if each.verdict != PASS],
        )
        shown = dict(listed)
        if others := [str(cell) for cell, _ in pairs if cell not in shown]:
            yield text(f"Not measured, and so undecided: {', '.join(others)}.")


def items(scope: Scope) -> Iterator[Block]:
    version, cells = scope.report.specification_version, scope.cells.order_by("serial")
    assert version
    cell_type, runs = version.specification.cell_type, Run.objects.filter(pk__in=scope.runs)
    dates = runs.aggregate(first=Min("started_at"), last=Max("started_at"))
    days = dict.fromkeys(f"{timezone.localtime(one):%Y-%m-%d}" for one in dates.values() if one)
    reporting = Rpt.objects.counting().filter(cell__in=cells, origin=Rpt.Origin.REPORTED).values("lab")
    inspecting = Inspection.objects.filter(STANDING, cell__in=cells).values("lab")
    labs = Lab.objects.filter(Q(pk__in=runs.values("lab")) | Q(pk__in=reporting) | Q(pk__in=inspecting))
    yield facts(
        (
            ("Cell type", cell_type),
            ("Manufacturer", cell_type.manufacturer),
            ("Rated capacity", quantity(cell_type.nominal_capacity_ah, "Ah")),
            ("Voltage limits", f"{cell_type.voltage_min_v:g} to {cell_type.voltage_max_v:g} V"),
            ("Tests began", " to ".join(days)),
            *(("Tested at", ", ".join((lab.name, *lab.address.splitlines()))) for lab in labs),
        )
    )
    yield table(
        "The cells",
        ("Cell", "Manufacturer's ID", "Lot", "Received"),
        ((cell, cell.manufacturer_id, cell.lot, cell.received_on) for cell in cells),
    )
