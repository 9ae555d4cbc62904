"""Views of Explore that people have put in a report."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError

from lims.numbers import significant, with_unit
from protocols.explore.drawing import figure_of
from protocols.explore.exploration import Exploration
from protocols.explore.plots import named
from protocols.life.models import CellLife, LifeCycle
from protocols.rpt.models import StoredResult
from reports.content.blocks import Block, as_of_today, counted, figure, heading, key_fact, number, table, text
from reports.content.scope import Scope
from reports.models import Report

MOST_IN_SUMMARY = 6
_HEALTH = ("soh_percent", "end_of_life_cycle", "knee_cycle")


def figures(scope: Scope) -> Iterator[Block]:
    for stored, shown in zip(scope.report.figures, scope.explorations, strict=True):
        caption = stored["caption"].removesuffix(".")
        if isinstance(shown, ValidationError):
            yield heading(caption or "A figure")
            yield text("This figure can no longer be drawn.", *shown.messages, notice=True)
        else:
            yield from _of_view(scope, shown, caption or shown.caption)


def _of_view(scope: Scope, view: Exploration, caption: str) -> Iterator[Block]:
    _note_sources(scope, view)
    yield heading(view.title)
    told = set(scope.cells_not_up_to_date())
    if updating := named(cell for cell in view.being_updated if cell not in told):
        yield as_of_today(text(f"The results of {updating} were still being computed.", notice=True))
    if not (drawing := figure_of(view)):
        yield key_fact(f"{caption}. These cells have nothing for this plot.", *view.warnings)
        return
    findings = list(_findings(view))
    yield key_fact(f"{view.title if findings else view.caption}.", *findings)
    yield figure(caption, drawing)
    if view.warnings:
        yield text(*view.warnings, notice=True)
    if view.notes:
        yield text(*view.notes)
    yield from _tables(view)


def _note_sources(scope: Scope, view: Exploration) -> None:
    """The table of cells gives their health, which rests on all their cycles and RPTs."""
    scope.rests_on_rpts(view.cells)
    scope.names_unused_files |= scope.report.kind == Report.Kind.COMPARISON
    noun, why = "cycle", "Irregular, or part of a check-up."
    if view.plot.is_of_rpts:
        noun, why = "RPT", "Of a characterisation, or with a value that cannot be compared."
    if view.plot.is_of_fits:
        noun, why = "fit", "Its spectrum fails its check, or its pulse hit a voltage limit."
    scope.set_aside += [
        (cell, f"{counted(count, noun)}, in “{view.title}”.", why)
        for cell, count in view.plot.set_aside.items()
        if count
    ]
    cycles = LifeCycle.objects.filter(cell__in=view.cells).order_by()
    scope.runs |= view.plot.runs | set(cycles.values_list("run", flat=True).distinct())
    scope.shows(StoredResult.objects.filter(pk__in=view.plot.results).select_related("rpt").defer("curve"))
    if view.plot.method:
        scope.methods.setdefault(view.plot.y.label, (view.plot.method, ""))
    for provenance in CellLife.objects.filter(cell__in=view.cells).values_list("provenance", flat=True):
        for one in (provenance[name] for name in _HEALTH if provenance.get(name, {}).get("value")):
            scope.methods.setdefault(one["label"], (one["formula"], one["source"]))


def _findings(view: Exploration) -> Iterator[str]:
    if view.in_common and len(view.in_common) <= MOST_IN_SUMMARY:
        age = view.age_in_words(next(iter(view.in_common.values())).age)
        means = (
            f"{label}: {view.spread_in_words(one)} (n = {one.spread.n})"
            for label, one in view.in_common.items()
        )
        yield f"Means at {age}, the last age that all plotted cells have reached. {'; '.join(means)}."
    elif len(view.cells) <= MOST_IN_SUMMARY:
        noun = "fit" if view.plot.is_of_fits else "RPT" if view.plot.is_of_rpts else "regular cycle"
        for one in view.summaries:
            if one.points > 1 and one.first is not None and one.latest is not None:
                first, latest = (
                    with_unit(significant(value), view.unit) for value in (one.first, one.latest)
                )
                yield f"{one.cell} went from {first} to {latest} over {counted(one.points, noun)}."


def _tables(view: Exploration) -> Iterator[Block]:
    unit, factor = f" ({view.unit})" if view.unit else "", view.scales[view.plot.y].factor
    yield table(
        "Means at the last age that all plotted cells have reached",
        (view.grouping.label, "At", f"Mean{unit}", f"SD{unit}", "n", "Of these, interpolated"),
        (
            (
                label,
                view.age_in_words(age),
                number(one.mean, 4, factor),
                number(one.sd, 2, factor),
                one.n,
                between,
            )
            for label, (age, one, between) in view.in_common.items()
        ),
    )
    is_grouped, has_points = view.grouping.name not in ("cell", "all"), bool(view.plot.key)
    yield table(
        "The cells of this figure",
        (
            *("Cell", view.grouping.label, "RPTs" if view.plot.is_of_rpts else "Cycles", "Set aside"),
            *(f"First{unit}", f"Latest{unit}", "SOH (%)", "SOH from", "End of life", "Knee"),
        ),
        (
            (
                one.cell,
                one.group if is_grouped else None,
                *((one.points, one.set_aside) if has_points else (None, None)),
                *(number(value) for value in (one.first, one.latest, one.soh_percent)),
                {"rpts": "RPTs"}.get(one.basis, one.basis) if one.soh_percent else None,
                one.end_of_life_cycle,
                one.knee_cycle,
            )
            for one in view.summaries
        ),
        "SOH is the latest capacity over the first."
        + " End of life and knee are cycle numbers."
        * any(one.end_of_life_cycle or one.knee_cycle for one in view.summaries),
    )
