"""Fits as figures, for pages and reports."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cyclerdata.metrics.fitting import quantities
from cyclerdata.metrics.result import Method
from lims.figures import Axis, Figure, Panel, Trace
from lims.numbers import prefixed
from protocols.fits.reading import Fit, PulseTest, Spectrum
from protocols.rpt.figures.drawing import figure_of
from protocols.rpt.figures.impedance import FAILED
from protocols.rpt.models import StoredResult

MOST_CURVES = 7  # as many as there are colours
FREQUENCY, SOC = Axis("Frequency", "Hz", log=True), Axis("SOC", "%", least_span=10)
Curve = Mapping[str, Any]
Titled = tuple[str, Figure]


def evenly(items: Sequence[Any], most: int = MOST_CURVES) -> list[Any]:
    """With the first and the last."""
    return [
        items[k] for k in sorted({round(k * (len(items) - 1) / (most - 1)) for k in range(most)}) if items
    ]


def of_spectrum(measured: Curve, check: Curve, fitted: Curve, times: Curve) -> Iterator[Titled]:
    """Each but the first may be empty."""
    points = {
        label: [complex(*parts) for parts in zip(curve["re_ohm"], curve["im_ohm"], strict=True)]
        for label, curve in (("Measured", measured), ("Circuit", fitted))
        if curve
    }
    factor, unit = prefixed(max(map(abs, points["Measured"])), "Ω")
    nyquist, moduli, phases = [], [], []
    for series, (label, z) in enumerate(points.items()):
        hertz = (fitted if series else measured)["frequency_hz"]
        trace = Trace(label, hertz, [abs(one) * factor for one in z], "line" if series else "hollow", series)
        moduli.append(trace)
        phases.append(
            replace(trace, y=[math.degrees(math.atan2(one.imag, one.real)) for one in z], in_legend=False)
        )
        nyquist.append(
            replace(trace, x=[one.real * factor for one in z], y=[-one.imag * factor for one in z])
        )
    yield "Nyquist plot", Figure(Axis("Re Z", unit), [Panel(Axis("−Im Z", unit), nyquist)], equal_axes=True)
    sizes = [one for one in moduli[0].y if one]
    modulus = Axis("|Z|", unit, log=bool(sizes) and max(sizes) > 10 * min(sizes))
    yield "Bode plot", Figure(FREQUENCY, [Panel(modulus, moduli), Panel(Axis("Phase", "°"), phases)])
    for title, curve in (("Kramers–Kronig residuals", check), ("Residuals of the circuit", fitted)):
        if curve:
            traces = [
                Trace(label, curve["frequency_hz"], curve[name], "joined", series)
                for series, (label, name) in enumerate(
                    (("Real part", "re_percent"), ("Imaginary part", "im_percent"))
                )
            ]
            yield title, Figure(FREQUENCY, [Panel(Axis("Share of |Z|", "%", least_span=2), traces)])
    if figure := relaxation_figure([("γ", times)]):
        yield "Distribution of relaxation times", figure


def relaxation_figure(curves: Sequence[tuple[str, Curve]]) -> Figure | None:
    traces = [
        Trace(label, one["tau_s"], one["gamma_ohm"], series=k) for k, (label, one) in enumerate(curves) if one
    ]
    return figure_of(Axis("Time constant", "s", log=True), Axis("γ", "Ω"), traces)


def _traces(groups: Mapping[str, Sequence[tuple[float, StoredResult]]]) -> Iterator[Trace]:
    """Values that cannot be compared are hollow, and named as such."""
    for series, label in enumerate(evenly(list(groups))):
        for is_sound in (True, False):
            if own := sorted(
                (one for one in groups[label] if one[1].comparable == is_sound), key=lambda one: one[0]
            ):
                yield Trace(
                    label if is_sound else f"{label} {FAILED}",
                    [x for x, _ in own],
                    [result.value for _, result in own],
                    "joined" if is_sound else "hollow",
                    series,
                    links=[result.get_absolute_url() for _, result in own],
                )


def _valued(fits: Sequence[Fit], method: Method) -> list[tuple[Fit, StoredResult]]:
    return [(fit, one) for fit in fits if (one := fit.of(method)) and one.value is not None]


def of_spectra(spectra: Sequence[Spectrum]) -> Iterator[Titled]:
    """Ohmic and arc resistance over SOC and over age, as far as the spectra differ in those."""
    for method in (quantities.OHMIC, quantities.ALL_ARCS):
        by_age, by_soc = defaultdict(list), defaultdict(list)
        for fit, result in _valued(spectra, method):
            if (soc := fit.conditions.get("soc_percent")) is not None:
                by_age[fit.age.name].append((soc, result))
            if fit.age.week is not None:
                by_soc["SOC not given" if soc is None else f"SOC {soc:g} %"].append((fit.age.week, result))
        for words, x, groups in (("SOC", SOC, by_age), ("age", Axis("Week"), by_soc)):
            if any(len({at for at, _ in own}) > 1 for own in groups.values()):
                figure = figure_of(x, Axis("Resistance", "Ω"), list(_traces(groups)))
                assert figure
                yield f"{method.label}, against {words}", figure


def of_models(tests: Sequence[PulseTest], *, with_time_constants: bool = True) -> Iterator[Titled]:
    """Their tables over SOC, with a curve for each age and temperature."""
    models = evenly([(test, test.model) for test in tests if test.model])
    columns = [("ocv_v", Axis("OCV", "V")), ("r0_ohm", Axis("R₀", "Ω"))]
    for k, index in enumerate("₁₂", 1):
        columns.append((f"r{k}_ohm", Axis(f"R{index}", "Ω")))
        if with_time_constants:
            columns.append((f"tau{k}_s", Axis(f"τ{index}", "s", least_span=1)))
    for name, y in columns:
        traces = [
            Trace(
                test.name,
                *(one.tolist() for one in model.measured(name)),
                "joined",
                series,
                link=test.get_absolute_url(),
            )  # type: ignore[call-arg,misc]
            for series, (test, model) in enumerate(models)
            if name in model.table
        ]
        if y.unit == "Ω":  # so that scatter does not look like a trend
            y = replace(y, least_span=0.2 * max((one or 0 for trace in traces for one in trace.y), default=0))
        if figure := figure_of(SOC, y, traces):
            yield f"{y.label} against SOC", figure


def _against_measured(
    x: Axis, times: Sequence[float], measured: Sequence[float], modelled: Sequence[float | None]
) -> Figure:
    errors = [
        None if own is None or one is None else 1000 * (one - own)
        for one, own in zip(measured, modelled, strict=True)
    ]
    voltages = [Trace("Measured", times, measured), Trace("Model", times, modelled, "dashed", 1)]
    error = Panel(
        Axis("Error", "mV", least_span=4), [Trace("Measured − model", times, errors, series=2)], weight=0.5
    )
    return Figure(x, [Panel(Axis("Voltage", "V"), voltages), error])


def pulse_figure(pulse: Fit) -> Figure | None:
    if not ((result := pulse.of(quantities.PULSE_RMS)) and (curve := result.curve)):
        return None
    return _against_measured(
        Axis("Time since the pulse began", "s"), curve["time_s"], curve["voltage_v"], curve["fitted_v"]
    )


def check_figure(check: StoredResult) -> Figure | None:
    if not (curve := check.curve):
        return None
    hours = [at / 3600 for at in curve["time_s"]]
    return _against_measured(Axis("Test time", "h"), hours, curve["voltage_v"], curve["modelled_v"])
