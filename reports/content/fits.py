"""What the fits of spectra and pulses show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cyclerdata.metrics.fitting import quantities
from cyclerdata.metrics.impedance import CHECK
from cyclerdata.metrics.result import Method
from lims.numbers import prefixed
from protocols.fits import figures
from protocols.fits.models import TOPICS
from protocols.fits.reading import Fit, Fits, Spectrum
from reports.content.blocks import Block, Number, counted, figure, heading, key_fact, number, table
from reports.content.scope import Scope

MOST_CELLS = 200
MOST_DRAWN = 2  # cells, of a report about several
MOST_SPECTRA = 40  # of a single cell
FAILS = "Fails"
LEAST_RESIDUAL = 0.01  # in % or mV; a smaller one says no more
_OF_A_CIRCUIT = {quantities.OHMIC: "Ohmic", **{method: f"Arc {k}" for k, method in quantities.ARC.items()}}
_OF_A_MODEL = {
    "r0_ohm": quantities.R0,
    "r1_ohm": quantities.PAIR[1],
    "tau1_s": quantities.PAIR_TAU[1],
    "r2_ohm": quantities.PAIR[2],
    "tau2_s": quantities.PAIR_TAU[2],
}


def impedance(scope: Scope) -> Iterator[Block]:
    if scope.in_first_words:  # such a report had no fits, which is no change of its data
        return
    cells = list(scope.cells.filter(results__topic__in=TOPICS).distinct().order_by("serial"))
    found = [fits for cell in cells[:MOST_CELLS] if (fits := Fits(cell)).spectra or fits.pulse_tests]
    more = f"Only the first {MOST_CELLS} of {len(cells)} cells are listed." if len(cells) > MOST_CELLS else ""
    scope.uses_tests |= bool(found)
    yield from _spectra(scope, [one for one in found if one.spectra], more)
    yield from _models(
        scope,
        [
            one
            for one in found
            if any(test.result and test.result.value is not None for test in one.pulse_tests)
        ],
        more,
    )


def _rests_on(scope: Scope, fits: Sequence[Fit], methods: Sequence[Method]) -> None:
    shown = [one for fit in fits for method in methods if (one := fit.of(method))]
    scope.shows(shown)
    scope.runs |= {rows["run"] for one in shown for rows in one.rows}


def _near_half_charge(spectra: Sequence[Spectrum]) -> list[Spectrum]:
    """The first and the latest at that SOC."""
    nearest = min(spectra, key=lambda one: abs(one.conditions.get("soc_percent", 1000) - 50))
    own = [
        one for one in spectra if one.conditions.get("soc_percent") == nearest.conditions.get("soc_percent")
    ]
    return figures.evenly(own, 2)


def _spectra(scope: Scope, found: Sequence[Fits], more: str) -> Iterator[Block]:
    if not found:
        return
    every = [one for fits in found for one in fits.spectra]
    failed = sum(one.verdict == FAILS for one in every)
    yield heading("Impedance spectra")
    yield key_fact(
        f"Impedance was measured in {counted(len(every), 'spectrum', 'spectra')};",
        f"{failed or 'none'} failed the Kramers–Kronig check.",
    )
    is_one = len(found) == 1
    rows = [
        (fits.cell, one)
        for fits in found
        for one in (figures.evenly(fits.spectra, MOST_SPECTRA) if is_one else _near_half_charge(fits.spectra))
    ]
    methods = tuple(_OF_A_CIRCUIT)
    notes = list(dict.fromkeys(why for _, one in rows for why in _why_absent(one)))
    _rests_on(scope, every, (*methods, quantities.ALL_ARCS, quantities.CIRCUIT_RMS, CHECK))
    factor, unit = prefixed(max(one.value(method) or 0 for _, one in rows for method in methods), "Ω")
    which = (
        "The first and the latest spectrum of each cell, near half charge."
        if not is_one
        else f"{len(rows)} of {len(every)} spectra."
        if len(rows) < len(every)
        else ""
    )
    yield table(
        "Resistances of the fitted circuits",
        (
            "Cell",
            "Spectrum",
            "Check",
            *(f"{label} ({unit})" for label in _OF_A_CIRCUIT.values()),
            "Residual (%)",
            "Note",
        ),
        (
            (
                *(None if is_one else cell, one.name, one.verdict),
                *(_with_uncertainty(one, method, factor) for method in methods),
                _residual(one.value(quantities.CIRCUIT_RMS)),
                ", ".join(str(notes.index(why) + 1) for why in _why_absent(one)),
            )
            for cell, one in rows
        ),
        " ".join(
            (
                f"{which} {more} ± is the standard uncertainty of the fit. Arc 1 is the fastest.".strip(),
                *(f"({place})\N{NO-BREAK SPACE}{why}" for place, why in enumerate(notes, 1)),
            )
        ),
        [place for place, (_, one) in enumerate(rows) if one.verdict == FAILS],
    )
    for fits in sorted(found, key=lambda one: -len(one.spectra))[:MOST_DRAWN]:
        drawn = [
            pair
            for pair in figures.of_spectra(fits.spectra)
            if is_one or pair[0].startswith(quantities.ALL_ARCS.label)
        ]
        yield from (figure(f"{title}: {fits.cell}", drawing) for title, drawing in drawn)


def _why_absent(spectrum: Spectrum) -> list[str]:
    """Each reason, after the values that it holds for."""
    labels = defaultdict(list)
    for method, label in _OF_A_CIRCUIT.items():
        if (result := spectrum.of(method)) and result.reason:
            labels[result.reason].append(label)
    return [f"{', '.join(own).capitalize()}: {reason}" for reason, own in labels.items()]


def _residual(value: float | None) -> Number | None:
    if value is not None and value < LEAST_RESIDUAL:
        return Number(value, f"< {LEAST_RESIDUAL:g}")
    return number(value, 2)


def _with_uncertainty(fit: Fit, method: Method, factor: float) -> Number | None:
    if not ((result := fit.of(method)) and (shown := number(result.value, 3, factor))):
        return None
    decimals = len(shown.text.partition(".")[2])
    return Number(
        shown.value,
        f"{shown.text} ± {max(result.parameters['uncertainty_ohm'] * factor, 10**-decimals):.{decimals}f}",
    )


def _models(scope: Scope, found: Sequence[Fits], more: str) -> Iterator[Block]:
    if not found:
        return
    rows = []
    for fits in found:
        tests = [test for test in fits.pulse_tests if test.result and test.result.value is not None]
        for test in figures.evenly(tests, MOST_SPECTRA if len(found) == 1 else 2):
            assert test.result
            assert test.model
            checks = [one for one in test.checks if one.value is not None]
            scope.shows([test.result, *checks])
            scope.runs |= {rows["run"] for one in (test.result, *checks) for rows in one.rows}
            soc = min(test.model.measured("r0_ohm")[0], key=lambda one: abs(one - 50))
            shown = {name: method for name, method in _OF_A_MODEL.items() if name in test.model.table}
            scope.methods |= {method.label: (method.formula, method.source) for method in shown.values()}
            values = (
                number(float(test.model.at(name, soc)), 3, 1000 if method.unit == "Ω" else 1)
                if name in shown
                else None
                for name, method in _OF_A_MODEL.items()
            )
            errors = (
                _residual(test.result.value),
                _residual(max((one.value or 0 for one in checks), default=None)),
            )
            rows.append((fits.cell if len(found) > 1 else None, test.name, number(soc, 2), *values, *errors))
    which = "The first and the latest test of each cell." if len(found) > 1 else ""
    yield heading("Pulse models")
    yield table(
        "The model of each pulse test, at the pulse nearest to half charge",
        (
            "Cell",
            "Test",
            "SOC (%)",
            "R₀ (mΩ)",
            "R₁ (mΩ)",
            "τ₁ (s)",
            "R₂ (mΩ)",
            "τ₂ (s)",
            "Own error (mV)",
            "Other run (mV)",
        ),
        rows,
        f"{which} {more} Errors are RMS: on its own pulses, and on the other run that it fits least.".strip(),
    )
    if len(found) == 1:
        drawn = figures.of_models(found[0].pulse_tests, with_time_constants=False)
        yield from (figure(f"{title}: {found[0].cell}", drawing) for title, drawing in drawn)
