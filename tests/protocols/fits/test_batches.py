"""Long runs are fitted in batches, and a batch that is done stays when its file grows."""

import pytest

from cyclerdata import growth
from cyclerdata.simulator.exports import biologic_points
from lims.jobs.models import Job
from pipeline.verification import differences_in
from protocols.fits import batches, fittings
from protocols.fits.reading import Fits
from protocols.runs.importing import growing, results
from tests.cyclerdata.binaries import SWEEP, with_sweeps
from tests.cyclerdata.circuits import logged, spectrum
from tests.cyclerdata.ideal_cell import CHARGE, DISCHARGE


@pytest.fixture
def fitted(monkeypatch):
    """The number of spectra in each call to fit some, and of pulses."""
    calls, fit_spectrum, fit_pulses = [], fittings.fit_spectrum, fittings.fit_pulses

    def pulses(*arguments):
        found = fit_pulses(*arguments)
        calls.append(sum(one.quantity == "thevenin_r0_ohm" for one in found))
        return found

    monkeypatch.setattr(fittings, "fit_spectrum", lambda *given: calls.append(1) or fit_spectrum(*given))
    monkeypatch.setattr(fittings, "fit_pulses", pulses)
    monkeypatch.setattr(fittings, "SPECTRA_IN_A_BATCH", 2)
    monkeypatch.setattr(batches, "FEWEST_PULSES", 2)
    return calls


def within_cycling(count):
    lines = with_sweeps([SWEEP, CHARGE, SWEEP, DISCHARGE] * 4).write_csv().splitlines(keepends=True)
    return "".join(lines[: 1 + (len(lines) - 1) * count // 8])


def sweeps_alone(count):
    each = (spectrum(0.02 + k / 1000, [(0.02, 0.1, 0.85)], seed=k) for k in range(count))
    return biologic_points(point for sweep in each for point in zip(*sweep, strict=True))


@pytest.mark.parametrize(
    ("make", "is_read_on"), [(within_cycling, False), (within_cycling, True), (sweeps_alone, False)]
)
def test_every_spectrum_is_fitted_once(plan, cast, fitted, monkeypatch, make, is_read_on):
    if is_read_on:  # from its end, as only a long file is otherwise
        monkeypatch.setattr(results, "GROWS_FROM_BYTES", 0)
        monkeypatch.setattr(growth, "LEAST_ROWS", 20)
        for module in (growth, growing):
            monkeypatch.setattr(module, "HEAD_BYTES", 2000)
    plan.upload(cast.cell, make(4))
    run = plan.upload(cast.cell, make(6))
    spectra = Fits(cast.cell).spectra
    assert [one.conditions["spectrum"] for one in spectra if one.circuit] == [1, 2, 3, 4, 5, 6]
    assert sum(fitted) == 6
    assert is_read_on or {one.residual.files[0]["sha256"] for one in spectra} == {run.sources[0]["sha256"]}
    assert "Bode plot" in plan.page(spectra[5].get_absolute_url())
    assert differences_in(cast.cell) == []


def pulse_tests(count):
    """Each takes the cell from 100 to 30 % SOC in three steps, and charges it again."""
    level = [(1800, 0, 60), (30, 4, 0.5), (300, 0, 2), (1200, 2, 20)]
    again = [*level[:3], (2700, -2, 20)]
    return logged(0.02, [(0.01, 20)], [*level * 2, *again] * count + [(1800, 0, 60)])


def test_pulses_are_fitted_test_by_test(plan, cast, fitted):
    plan.upload(cast.cell, pulse_tests(2))
    assert fitted == [3, 3]
    plan.upload(cast.cell, pulse_tests(3))
    assert fitted == [3, 3, 3]
    tests = Fits(cast.cell).pulse_tests
    assert [[one.conditions["pulse"] for one in test.pulses] for test in tests] == [
        [1, 2, 3],
        [4, 5, 6],
        [7, 8, 9],
    ]
    for test in tests:
        assert [one.conditions["soc_percent"] for one in test.pulses] == pytest.approx([100, 65, 30], abs=0.5)
        assert test.model.measured("r0_ohm")[1] == pytest.approx([0.02] * 3, rel=0.03)
    assert "R₀" in plan.page(tests[2].get_absolute_url())
    assert differences_in(cast.cell) == []


def test_a_long_fit_leaves_its_thread_in_turns(plan, cast, fitted, monkeypatch):
    monkeypatch.setattr("pipeline.fits.TURN_S", 0)
    monkeypatch.setattr(batches, "MOST_PULSES", 2)
    plan.upload(cast.cell, logged(0.02, [(0.01, 20)], [(600, 0, 60), (30, 1, 0.5), (300, 0, 2)] * 5))
    assert fitted == [2, 2, 1]
    assert Job.objects.filter(task="fit-cell", status="done").count() == 3
