import pytest

from cyclerdata.analysis import analyse
from cyclerdata.simulator.cell import SimulatedCell
from cyclerdata.simulator.cycler import SimulatedCycler
from cyclerdata.simulator.exports import arbin_csv, biologic_spectrum, bitrode_csv, maccor_text
from tests.cycler_files import START

EXPORTS = {
    "arbin": lambda samples: arbin_csv(samples, START),
    "maccor": lambda samples: maccor_text(samples, START, "A-1"),
    "bitrode": bitrode_csv,
}


@pytest.mark.parametrize("vendor", EXPORTS)
def test_a_simulated_test_reads_back_with_the_charge_that_was_asked_for(vendor, tmp_path):
    cycler = SimulatedCycler(SimulatedCell(20.0, 0.002, 0.001, soc=0.3))
    cycler.rest(600)
    cycler.constant_current(-10, 3600)
    cycler.rest(600)
    cycler.constant_current(20, 900)
    (tmp_path / "export").write_bytes(EXPORTS[vendor](cycler.samples))

    result = analyse([tmp_path / "export"])

    assert (result.format, result.rows, result.warnings) == (vendor, len(cycler.samples), [])
    assert (result.charge_ah, result.discharge_ah) == pytest.approx((10, 5), rel=2e-3)


def test_a_simulated_spectrum_is_a_capacitive_semicircle_between_its_resistances(tmp_path):
    (tmp_path / "export").write_bytes(biologic_spectrum(SimulatedCell(5.0, 0.02, 0.01)))
    points = analyse([tmp_path / "export"]).points
    assert (points["re_ohm"].min(), points["re_ohm"].max()) == pytest.approx((0.02, 0.03), rel=1e-3)
    assert points["im_ohm"].min() == pytest.approx(-0.005, rel=0.02)
