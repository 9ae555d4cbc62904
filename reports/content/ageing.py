"""Fade and resistance of the rows that age alike, each against its baseline, and the fitted models."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cells.models import Cell
from lims.pages.tags import roughly
from protocols.ageing.comparison import Cohort, Comparison
from protocols.ageing.measures import CheckUp, Sample, measured
from protocols.ageing.modelling import Fit, fit_matrix
from protocols.matrix.activities import Impact
from protocols.matrix.models import Matrix
from protocols.rpt.models import Rpt
from protocols.testing.conditions import TEMPERATURE, in_words
from reports.content import cycling
from reports.content.blocks import Block, Number, counted, figure, heading, key_fact, number, table, text
from reports.content.performance import marks_in, mean_of
from reports.content.scope import Scope

FADE = "capacity_fade_percent"
SHOWN = (FADE, "resistance_ohm", "power_fade_percent")
MOST_COHORTS = 5  # columns that fit a page
PROJECTED_C = 25.0
Member = tuple[Cohort, bool]  # with whether it is a baseline


def _families(scope: Scope, aged: dict[int, Cell]) -> Iterator[tuple[str, list[Member]]]:
    """Rows of one size that differ only in cell type and temperature; then the cells that are in no row."""
    unplaced = dict(aged)
    for board in scope.boards:
        families: dict[str, list[Member]] = defaultdict(list)
        for row in board.rows:
            group = row.group
            ageing = [
                str(one.stage.procedure) for one in row.steps if one.stage.procedure.impact == Impact.MARGINAL
            ]
            if not any(seat.cell_id in aged for seat in row.seats):
                continue
            cells = list(group.cells().filter(pk__in=scope.cells).select_related("project"))
            others = in_words({name: one for name, one in group.conditions.items() if name != TEMPERATURE})
            name = f"{board.matrix}: " * (len(scope.boards) > 1 and [str(board.matrix)] != ageing)
            title = name + ", ".join(
                filter(None, (*ageing, f"{group.cell_type.nominal_capacity_ah:g} Ah", others))
            )
            celsius = group.conditions.get(TEMPERATURE)
            label = str(group) if celsius is None else f"{group}, {celsius:g} °C"
            families[title].append((Cohort(label, "", cells), group.is_baseline))
            for cell in cells:
                unplaced.pop(cell.pk, None)
        yield from families.items()
    for kind in scope.cell_types:
        if own := [
            (Cohort(str(one), "", [one]), False) for one in unplaced.values() if one.cell_type_id == kind.pk
        ]:
            yield f"Single cells of type {kind}", own


def ageing(scope: Scope) -> Iterator[Block]:
    yield from _at_rpts(scope)
    if not scope.in_first_words:
        scope.names_unused_files = True
        yield from cycling.over_all_cycles(scope)


def _at_rpts(scope: Scope) -> Iterator[Block]:
    rpts = Rpt.objects.counting().filter(cell__in=scope.cells, week__gt=0)
    if not scope.in_first_words:  # a later spectrum alone shows no fade
        rpts = rpts.filter(results__quantity__in=(*SHOWN, "capacity_ah"))
    if not (aged := {cell.pk: cell for cell in scope.cells.filter(pk__in=rpts.values("cell"))}):
        return
    scope.rests_on_rpts(aged.values())
    results = measured(aged.values(), (*SHOWN, "capacity_ah"))
    scope.shows(results)
    latest = {one.cell: one for one in results if one.quantity == FADE and one.value is not None}
    fades = [one.value or 0 for one in latest.values()]
    weeks = max(rpts.values_list("week", flat=True))
    who = next(iter(aged.values())) if len(aged) == 1 else counted(len(aged), "cell")
    yield key_fact(
        f"RPTs have followed the ageing of {who}, up to week {weeks:g}.",
        fades and f"The latest capacity fade is {cycling.span(fades, '.1f')} %.",
    )
    if len(aged) > 1:
        yield text("Tables give the mean ± the standard deviation, with the number of cells in brackets.")
    for title, members in _families(scope, aged):
        yield from _family(scope, title, members)
    if not (scope.report.cell_type_id or scope.report.lot):  # a model is fitted to whole rows
        for board in scope.boards:
            yield from _models(scope, board.matrix)
    if not scope.in_brief and latest:
        yield heading("Each cell")
        yield table(
            "Each cell at its latest RPT",
            ("Cell", "Week", "Cycles", "First capacity (Ah)", "Capacity (Ah)", "Fade (%)", "Origin"),
            (
                (
                    *(cell, number(one.rpt.week, 3), one.rpt.cycles),
                    *(number(one.parameters.get(name)) for name in ("first_capacity_ah", "capacity_ah")),
                    *(number(one.value, 3), one.rpt.get_origin_display()),
                )
                for cell, one in sorted(latest.items(), key=lambda pair: pair[0].serial)
                if one.rpt
            ),
        )


def _family(scope: Scope, title: str, members: Sequence[Member]) -> Iterator[Block]:
    baselines = [cohort for cohort, is_baseline in members if is_baseline]
    baseline = baselines[:1] if len(baselines) == 1 else []
    others, room = [cohort for cohort, _ in members if cohort not in baseline], MOST_COHORTS - len(baseline)
    yield heading(title)
    for start in range(0, max(len(others), 1), room):
        cohorts = [*baseline, *others[start : start + room]]
        part = f"{title}, part {start // room + 1}" if len(others) > room else title
        every = (Comparison(cohorts, baseline[0] if baseline else None, name, "week") for name in SHOWN)
        if not (compared := [one for one in every if len(one.check_ups) > 1]):
            yield text("No quantity has been measured at two ages.")
            continue
        of = f" of {cohorts[0].label}" * (len(cohorts) == 1)  # a single curve has no legend
        panels = [one.figure.panels[0] for one in compared]
        panels[1:] = [
            replace(one, traces=[replace(t, in_legend=False) for t in one.traces]) for one in panels[1:]
        ]
        has_means = any(len(sample.results) > 1 for one in compared for own in one.samples for sample in own)
        shown = f"Means{of}, with bars of one SD" if has_means or scope.in_first_words else f"The RPTs{of}"
        yield figure(f"{part}. {shown}", replace(compared[0].figure, panels=panels))
        yield from (_means(scope, part, one) for one in compared)
        yield from _contrasts(part, compared)


def _means(scope: Scope, title: str, compared: Comparison) -> Block:
    def week(check_up: CheckUp) -> float | Number:
        first, last = check_up.span
        return (
            check_up.at
            if first == last or scope.in_first_words
            else Number(check_up.at, f"{first:g}–{last:g}")
        )

    def mean(sample: Sample) -> Number | None:
        has_groups = any(len(cohort.cells) > 1 for cohort in compared.cohorts)
        return mean_of(sample, compared.factor, with_count=has_groups or scope.in_first_words)

    return table(
        f"{title}. {compared.measure.label} ({compared.unit})",
        ("Week", *(cohort.label for cohort in compared.cohorts)),
        (
            (week(check_up), *(mean(samples[index]) for samples in compared.samples))
            for index, check_up in enumerate(compared.check_ups)
        ),
        marks_in(sample for samples in compared.samples for sample in samples),
    )


def _contrasts(title: str, compared: Sequence[Comparison]) -> Iterator[Block]:
    last = [(one, own[-1]) for one in compared for own in one.contrasts]
    yield table(
        f"{title}. Differences from the baseline, at the last shared check-up",
        ("Row", "Quantity", "Week", "Difference", f"{Comparison.confidence_percent} % interval", "Verdict"),
        (
            (
                *(at.cohort.label, f"{one.measure.label} ({one.unit})", at.check_up.at),
                *(Number(at.difference.value * at.factor, at.value), at.interval, at.verdict),
            )
            for one, at in last
        ),
    )
    for one, at in last:
        if one.quantity == FADE and at.verdict.endswith("the baseline") and one.baseline:
            yield key_fact(
                f"At week {at.check_up.at:g}, the capacity fade of {at.cohort.label} differs from that of",
                f"{one.baseline.label} by {at.value} points ({one.confidence_percent} % interval "
                f"{at.interval}).",
            )


def _models(scope: Scope, matrix: Matrix) -> Iterator[Block]:
    factor = scope.project.end_of_life_resistance_factor
    fits = [one for one in fit_matrix(matrix, "rpt", (), PROJECTED_C, factor).fits if one.model]
    if not fits:
        return
    yield heading(f"Resistance model of “{matrix}”")
    yield text("The model is R = a·exp(b/T)·√t + c·exp(d/T), with t in weeks and T in kelvin.")
    yield table(
        f"Parameters of the model of “{matrix}”",
        ("Rows", "a (Ω/√week)", "b (K)", "95 % interval of b", "c (Ω)", "d (K)"),
        (
            (
                *(
                    one.title,
                    Number(model.a, f"{model.a:.3g}"),
                    Number(model.b.value, f"{model.b.value:.0f}"),
                ),
                *(f"{model.b.low:.0f} to {model.b.high:.0f}", number(model.c, 3)),
                Number(model.d.value, f"{model.d.value:.0f}"),
            )
            for one in fits
            if (model := one.model)
        ),
    )
    for one in fits:
        yield from _projection(matrix, one)


def _projection(matrix: Matrix, fit: Fit) -> Iterator[Block]:
    name, drawing = fit.figures[0]
    yield figure(f"{name}: {fit.title}", drawing)
    yield table(
        f"Weeks to {fit.factor:g} times the first resistance: {matrix}, {fit.title}",
        ("At (°C)", "Weeks", "95 % interval", "Validity"),
        (
            (
                *(one.temperature_c, Number(min(one.weeks.value, 1e9), roughly(one.weeks.value))),
                f"{roughly(one.weeks.low)} to {roughly(one.weeks.high)}",
                " ".join(one.cautions) or "Within the readings.",
            )
            for one in fit.projections
        ),
        " ".join(fit.warnings),
    )
