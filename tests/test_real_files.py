"""Real cycler files go through `lims serve` from upload to PDF, with the numbers of the samples' manifest."""

import json
import re
import subprocess

import pytest

from tests.installation import LIMS
from tests.pdfs import text_of
from tests.samples import expected, manifest, sample


@pytest.mark.parametrize(
    ("path", "capacity_ah"),
    [("bitrode/cell-low-current-hppc-25c-2.csv", 33.1), ("maccor/xTESLADIAG_000038.078", 4.0)],
)
def test_from_upload_to_pdf(served, path, capacity_ah):
    file, right = sample(path), expected(path)
    cell = served.new_cell(manifest()[path]["vendor"], capacity_ah=capacity_ah)

    data_file = served.imported(cell, file.name, file.read_bytes())
    text = text_of(served.report_on(cell))

    summary = data_file["summary"]
    analysed = json.loads(subprocess.check_output([LIMS, "analyse", file, "--json"]))
    assert summary["rows"] == analysed["rows"] == right["rows"]
    printed_ah = [float(number) for number in re.findall(r"([\d.]+) Ah", text)]
    for total in ("charge_ah", "discharge_ah"):
        assert summary[total] == pytest.approx(right[total], rel=0.01)
        assert summary[total] == pytest.approx(analysed[total])
        assert pytest.approx(right[total], rel=0.01) in printed_ah
    pulses = served.get("pulses/", run=data_file["run"])["results"]
    for listed in right.get("pulses", []):
        [pulse] = [pulse for pulse in pulses if abs(pulse["start_s"] - listed["start_s"]) < 2]
        assert pulse["resistance_ohm"] == pytest.approx(listed["resistance_ohm"], rel=0.02)
        assert f"{pulse['resistance_ohm'] * 1000:.3f}" in text
    assert manifest()[path]["sha256"] in text.replace(" ", "")
