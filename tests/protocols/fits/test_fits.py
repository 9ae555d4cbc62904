"""From a file alone to stored fits, their pages and their exports."""

import ast
import csv
import io
from datetime import timedelta

import pytest

from lims.jobs import operations as jobs
from lims.jobs.models import Job
from pipeline.verification import differences_in
from protocols.fits.models import TOPICS
from protocols.runs.operations.files import upload_file
from tests.cast import Api, as_file, body_of
from tests.cycler_files import START
from tests.cyclerdata.circuits import logged, pulse_test, spectrum_file
from tests.pdfs import text_of
from tests.samples import sample

ARCS = [(0.01, 1e-3, 0.9), (0.02, 0.1, 0.85)]
PAIRS = [(0.01, 2), (0.015, 25)]


def measure(plan, cell, week=0, ohmic=0.02, **options):
    content = spectrum_file(ohmic, ARCS, 0.004, started=START + timedelta(weeks=week), **options)
    return plan.upload(cell, content, f"week {week}.mpt")


def fits(plan, cell):
    return plan.get(f"cells/{cell.pk}/fits/")


def values(fit, *names):
    return [fit["results"][name]["value"] for name in names]


def test_an_import_is_done_before_its_fits_begin(plan, cast, work):
    file = upload_file(cast.manager, as_file(spectrum_file(0.02, ARCS), "a.mpt"), cast.cell)
    jobs.run(file.job_id)
    assert Job.objects.get(pk=file.job_id).status == "done"
    assert cast.cell.results.filter(quantity="impedance_1khz_ohm").exists()
    assert not cast.cell.results.filter(topic__in=TOPICS).exists()
    assert not fits(plan, cast.cell)["is_up_to_date"]
    work()
    (spectrum,) = fits(plan, cast.cell)["spectra"]
    assert (spectrum["valid"], spectrum["circuit"]) == (True, "R-RQ-RQ")
    assert values(spectrum, "circuit_ohmic_ohm", "circuit_arcs_ohm") == pytest.approx([0.02, 0.03], rel=0.02)
    result = plan.get(f"results/{spectrum['results']['circuit_arc_1_ohm']['id']}/")
    assert (result["rows"][0]["last_row"], result["revision"], result["files"][0]["name"]) == (49, 1, "a.mpt")
    assert "Distribution of relaxation times" in plan.page(f"/spectra/{spectrum['id']}/")
    assert differences_in(cast.cell) == []
    cast.cell.results.filter(quantity="circuit_ohmic_ohm").update(value=0.03)
    assert "circuit_ohmic_ohm" in differences_in(cast.cell)[0].text


def test_a_drifting_spectrum_is_marked_wherever_its_values_appear(plan, cast, work):
    cell = cast.cell
    runs = [measure(plan, cell), measure(plan, cell, 4, 0.025), measure(plan, cell, 8, drift=0.3)]
    assert [one["valid"] for one in fits(plan, cell)["spectra"]] == [True, True, False]
    for result in runs[2].results.filter(quantity__in=("impedance_1khz_ohm", "circuit_ohmic_ohm")):
        assert not result.comparable
        assert "fails its Kramers–Kronig check" in plan.page(result.get_absolute_url())
    assert "fails its check" in plan.page(runs[2].get_absolute_url())
    plot = plan.get("explore/", cell=cell.pk, y="fit.circuit_ohmic_ohm", x="time")
    (curve,) = plot["curves"]
    assert (curve["points"]["week"], curve["points"]["circuit_ohmic_ohm"]) == (
        [0, 4],
        pytest.approx([0.02, 0.025], rel=0.02),
    )
    assert "Left out: 1 value from a spectrum that fails" in " ".join(plot["warnings"])
    assert "Kramers–Kronig" in plan.get("explore/", cell=cell.pk, plot="nyquist")["warnings"][0]
    exported = plan.pages.get(f"/cells/{cell.pk}/fits/", {"export": "csv"})
    assert "fails its Kramers" in body_of(exported).decode().splitlines()[3]
    report = plan.post("reports/", kind="cell", cell=cell.pk)["id"]
    work()
    assert "3 spectra; 1 failed" in text_of(body_of(plan.api.get(f"reports/{report}/pdf/")))


def test_another_circuit_is_tried_then_chosen_then_undone(plan, cast, work):
    measure(plan, cast.cell)
    (before,) = fits(plan, cast.cell)["spectra"]
    assert "trial of R-RC-W" in plan.page(f"/spectra/{before['id']}/", circuit="r rc w")
    assert "no element “X”" in plan.refusal(f"cells/{cast.cell.pk}/circuit/", circuit="R-X")
    path, for_all = f"cells/{cast.cell.pk}/circuit/", {"circuit": "R-RQ-RC-W", "for_type": True}
    assert Api(cast.technician).post(path, for_all, format="json").status_code == 403
    plan.post(path, **for_all)
    work()
    (chosen,) = fits(plan, cast.cell)["spectra"]
    assert chosen["circuit"] == "R-RC-RQ-W"
    assert chosen["results"]["circuit_ohmic_ohm"]["id"] == before["results"]["circuit_ohmic_ohm"]["id"]
    plan.post(path, circuit="", for_type=True)
    work()
    assert fits(plan, cast.cell)["spectra"] == [before]


def test_fits_follow_their_records_into_an_rpt_and_go_with_their_file(plan, cast, work):
    run = measure(plan, cast.cell)
    part = plan.post("rpt-parts/", run=run.pk, soc_percent=50)
    work()
    (spectrum,) = fits(plan, cast.cell)["spectra"]
    assert (spectrum["rpt"], spectrum["conditions"]["soc_percent"]) == (part["rpt"], 50)
    assert "R-RQ-RQ-W" in plan.page(f"/rpts/{part['rpt']}/")
    (curve,) = plan.get("explore/", cell=cast.cell.pk, plot="soc")["curves"]
    assert curve["points"] == {"soc_percent": [50], "circuit_ohmic_ohm": pytest.approx([0.02], rel=0.02)}
    plan.post(f"data-files/{run.files.get().pk}/void/", reason="Another cell's")
    work()
    assert not cast.cell.results.filter(topic__in=TOPICS).exists()


def test_spectra_within_a_time_series_are_fitted(plan, cast):
    plan.upload(cast.cell, sample("misread/mb_eis_then_cycling.mpt").read_bytes(), "both.mpt")
    spectra = fits(plan, cast.cell)["spectra"]
    assert [one["valid"] for one in spectra] == [True] * 3
    assert "Bode plot" in plan.page(f"/spectra/{spectra[2]['id']}/")
    assert differences_in(cast.cell) == []


def test_a_pulse_test_gives_a_model_which_meets_a_run_that_comes_later(plan, cast, work):
    cell = cast.new_cell('A"""\\1')
    run = plan.upload(cell, pulse_test(0.02, PAIRS, levels=5), "pulses.csv")
    (test,) = fits(plan, cell)["pulse_tests"]
    assert (len(test["pulses"]), test["checks"], test["rms_mv"] < 0.5) == (5, [], True)
    plan.upload(cell, logged(0.02, PAIRS, [(600, 0, 60), (900, 3, 5), (90, -1, 5)], soc=0.9), "drive.csv")
    (check,) = plan.get(f"pulse-models/{test['id']}/")["checks"]
    assert (check["against"], check["rms_mv"] < 1) == ("drive.csv", True)
    assert "The model against drive.csv" in plan.page(f"/pulse-models/{test['id']}/")
    assert "2 RC pairs" in plan.page(run.get_absolute_url())
    assert "R₀ against SOC" in plan.page(f"/cells/{cell.pk}/fits/")

    def exported(kind):
        return body_of(plan.api.get(f"pulse-models/{test['id']}/", {"export": kind})).decode("utf-8-sig")

    top = list(csv.DictReader(io.StringIO(exported("csv"))))[-1]
    names = ("soc_percent", "ocv_v", "r0_ohm", "r1_ohm", "tau1_s", "r2_ohm", "tau2_s")
    assert [float(top[name]) for name in names] == pytest.approx(
        [100, 4.2, 0.02, 0.01, 2, 0.015, 25], rel=0.02
    )
    script = {
        one.targets[0].id: ast.literal_eval(one.value)
        for one in ast.parse(exported("pybamm")).body
        if isinstance(one, ast.Assign)
    }
    assert (script["ABOUT"]["cell"], script["OPTIONS"]) == (cell.serial, {"number of rc elements": 2})
    assert script["TABLES"][25]["r0_ohm"][1] == pytest.approx([0.02] * 5, rel=0.02)
    assert differences_in(cell) == []
    report = plan.post("reports/", kind="cell", cell=cell.pk)["id"]
    work()
    text = text_of(body_of(plan.api.get(f"reports/{report}/pdf/")))
    assert "R₀ of the pulse model" in text
    assert "R₂ against SOC" in text


def test_a_fit_that_fails_says_so_and_leaves_the_other_results(plan, cast, work, monkeypatch):
    monkeypatch.setattr("protocols.fits.fittings.fit_spectrum", lambda *_: 1 / 0)
    upload_file(cast.manager, as_file(spectrum_file(0.02, ARCS), "a.mpt"), cast.cell)
    work()
    assert "This job failed: Fit the spectra" in plan.page(f"/cells/{cast.cell.pk}/fits/")
    assert cast.cell.results.filter(quantity="impedance_1khz_ohm").exists()
    monkeypatch.undo()
    plan.post(f"runs/{cast.cell.runs.get().pk}/recompute/", reason="Again")
    work()
    assert fits(plan, cast.cell)["spectra"][0]["circuit"] == "R-RQ-RQ"


def test_spectra_of_one_day_are_named_by_their_files(plan, cast):
    for hours, name in enumerate(("full.mpt", "empty.mpt")):
        plan.upload(cast.cell, spectrum_file(0.02, ARCS, started=START + timedelta(hours=hours)), name)
    page = plan.page(f"/cells/{cast.cell.pk}/fits/")
    assert "full.mpt, spectrum 1" in page
    assert "empty.mpt, spectrum 1" in page


def test_a_report_says_which_values_a_spectrum_does_not_fix(plan, cast, work):
    plan.upload(cast.cell, sample("biologic/PEIS_SSB.mpr").read_bytes(), "solid.mpr")
    report = plan.post("reports/", kind="cell", cell=cast.cell.pk)["id"]
    work()
    words = " ".join(text_of(body_of(plan.api.get(f"reports/{report}/pdf/"))).split())
    assert "(1) Ohmic, arc 1: The spectrum does not fix" in words
