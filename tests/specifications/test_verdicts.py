"""Expected values are those of the linear cell of `planned`, and of the numbers entered here."""

from datetime import timedelta
from statistics import fmean, stdev

import pytest

from cells.operations.inspections import record_inspection
from cells.operations.types import correct_cell_type
from cyclerdata.simulator.exports import arbin_csv, bitrode_csv
from protocols.runs.operations.files import upload_file
from tests.cast import Api, as_file, body_of
from tests.cycler_files import START
from tests.cyclerdata.circuits import logged, spectrum_file
from tests.cyclerdata.lives import BY_TIME, PULSED, REGULAR, SLOW, capacity_ah, life_of
from tests.pdfs import text_of
from tests.protocols.programme import CAPACITY_AH, RESISTANCE_OHM


@pytest.fixture
def write(plan, cast, work):
    def written(*limits, **settings):
        name = f"Limits {cast.project.specifications.count()}"
        found = plan.post(
            "specifications/", cell_type=cast.cell_type.pk, name=name, limits=limits, **settings
        )
        work()
        return found

    return written


@pytest.fixture
def judge(plan, write):
    def judged(cell, *limits, **settings):
        found = plan.get(f"specifications/{write(*limits, **settings)['id']}/verdicts/", cell=cell.pk)
        return found["cells"][0]["limits"]

    return judged


def verdicts(outcomes):
    return [one["verdict"] for one in outcomes]


def cycled(plan, cell, kinds, loss_ah):
    samples = life_of(kinds, full_ah=lambda cycle: 2.0 - loss_ah * cycle)
    plan.upload(cell, arbin_csv(samples, START + timedelta(days=1)))
    return cell


def test_a_result_decides_only_under_the_limits_conditions(plan, judge, work):
    cell = plan.accepted("A")
    plan.record(plan.test(cell, plan.check_up))
    capacity, resistance = (
        {"quantity": "capacity_ah", "minimum": 1.8},
        {"quantity": "resistance_ohm", "maximum": 0.05},
    )
    found = judge(
        cell,
        capacity | {"c_rate": 1, "temperature_c": 25},
        resistance | {"time_s": 10, "soc_percent": 50},
        capacity | {"c_rate": 2},
        capacity | {"temperature_c": 0},
        capacity | {"after_cycles": 100},
        resistance | {"time_s": 1},
        resistance | {"direction": "charge"},
        {"quantity": "eucar_level", "maximum": 3},
    )
    assert verdicts(found) == ["pass", "fail", *["undecided"] * 6]
    assert [one["margin"] for one in found[:2]] == pytest.approx(
        [CAPACITY_AH - 1.8, 0.05 - RESISTANCE_OHM], rel=0.1
    )
    assert "There are some at 1C" in found[2]["remark"]
    assert "Records of" in plan.page(found[0]["url"])
    assert "Fail" in plan.page(cell.get_absolute_url())
    plan.post(f"rpts/{cell.rpts.get().pk}/exclude/", reason="Loose lead")
    work()
    (excluded,) = judge(cell, capacity)
    assert (excluded["verdict"], excluded["remark"]) == ("undecided", "Only an excluded RPT gives it.")


def test_a_file_that_states_no_temperature_meets_no_limit_that_asks_for_one(plan, cast, judge):
    plan.upload(cast.cell, bitrode_csv(life_of([REGULAR] * 3)))
    limit = {"quantity": "capacity_ah", "minimum": 1.5, "c_rate": 1}
    found = judge(cast.cell, limit, limit | {"temperature_c": 25})
    assert verdicts(found) == ["pass", "undecided"]
    assert found[0]["value"] == pytest.approx(capacity_ah(2, 1), rel=0.005)
    assert found[1]["remark"] == "No result states its temperature."


def test_nothing_passes_on_a_spectrum_that_fails_its_check_or_while_results_change(plan, cast, judge):
    limit, arcs = {"quantity": "impedance_1khz_ohm", "maximum": 1}, [(0.02, 0.1, 0.9)]
    plan.upload(cast.cell, spectrum_file(0.02, arcs, drift=0.3), "a.mpt")
    steady = cast.new_cell("B")
    plan.upload(steady, spectrum_file(0.02, arcs), "b.mpt")
    assert verdicts(judge(cast.cell, limit) + judge(steady, limit)) == ["undecided", "pass"]
    upload_file(cast.manager, as_file(spectrum_file(2, arcs), "c.mpt"), steady)
    found = plan.get(f"specifications/{cast.project.specifications.first().pk}/verdicts/", cell=steady.pk)
    assert (verdicts(found["cells"]), found["is_up_to_date"]) == (["undecided"], False)


@pytest.mark.parametrize(
    ("weight_g", "simple", "guarded"),
    [
        (45.2, "pass", "pass"),
        (45.1, "pass", "pass"),
        (45.0, "pass", "undecided"),
        (44.95, "fail", "undecided"),
        (46.2, "fail", "fail"),
    ],
)
def test_the_decision_rule(cast, judge, weight_g, simple, guarded):
    record_inspection(cast.technician, cast.cell, weight_g=weight_g)
    limit = {"quantity": "inspection.weight_g", "minimum": 45, "maximum": 46, "uncertainty": 0.1}
    assert verdicts(judge(cast.cell, limit) + judge(cast.cell, limit, decision_rule="guard_band")) == [
        simple,
        guarded,
    ]


def test_retention_is_decided_at_its_cycle_or_by_a_bound_and_never_extrapolated(plan, cast, judge):
    cell = cycled(plan, cast.cell, [REGULAR] * 12, 0.04)  # 2 % a cycle

    def limit(cycles, percent):
        return {"quantity": "retention_percent", "after_cycles": cycles, "minimum": percent}

    found = judge(
        cell, limit(6, 89), limit(6, 91), limit(500, 50), limit(500, 90), limit(6, 80) | {"c_rate": 3}
    )
    assert verdicts(found) == ["pass", "fail", "undecided", "fail", "undecided"]
    assert found[0]["value"] == pytest.approx(90, abs=0.2)
    assert (found[3]["is_bound"], found[2]["margin"]) == (True, None)
    shallow = cycled(plan, cast.new_cell("B"), [BY_TIME] * 8, 0.04)
    assert verdicts(judge(shallow, limit(6, 80))) == ["undecided"]


def test_retention_between_two_rpts_is_decided_only_if_both_agree(plan, cast, judge):
    for week, cycles, capacity in ((0, 0, 2.0), (4, 400, 1.7), (8, 800, 1.5)):
        plan.report(cast.cell, week, capacity, cycles=cycles)
    limits = ({"quantity": "retention_percent", "after_cycles": 500, "minimum": one} for one in (70, 80, 90))
    assert verdicts(judge(cast.cell, *limits)) == ["pass", "undecided", "fail"]


@pytest.mark.parametrize(("seen", "verdict"), [([], "pass"), (["fire"], "fail"), (None, "undecided")])
def test_the_eucar_level_of_a_sample_decides_for_its_lot(plan, write, seen, verdict):
    abused, _ = (plan.accepted(serial, lot="L") for serial in "AB")
    plan.post(
        "abuse-tests/", cell=abused.pk, kind="nail", observations=seen, mass_before_g=100, mass_after_g=100
    )
    written = write({"quantity": "eucar_level", "maximum": 3, "sample": 1})
    lot = plan.get(f"specifications/{written['id']}/verdicts/", lot="L")
    assert (lot["verdict"], verdicts(lot["cells"])) == (verdict, [verdict, "undecided"])


def test_a_new_version_begins_as_the_last_one_with_resistances_in_milliohms(plan, write):
    limit = {"quantity": "resistance_ohm", "maximum": 0.03, "time_s": 10, "after_cycles": 100}
    written = write(limit)
    address = f"/specifications/{written['id']}/revise/"
    form = plan.pages.get(address).context["form"]
    typed = {field.name: field.value() or "" for field in form}
    assert typed["maximum_0"] == "30"
    assert plan.pages.post(address, typed | {"again": ""}).context["form"].count == form.count + 4
    typed |= {"note": "Tighter", "maximum_0": "25,5", "based_on": 1}
    assert "minimum_1" in plan.pages.post(address, typed | {"quantity_1": "energy_wh"}).context["form"].errors
    assert plan.pages.post(address, typed).status_code == 302
    assert "version 2 meanwhile" in plan.pages.post(address, typed).text
    (stored,) = plan.get(f"specifications/{written['id']}/")["latest"]["limits"]
    assert stored == written["latest"]["limits"][0] | {"maximum": 0.0255}


def test_custom_fields_take_limits(plan, cast, judge):
    for name, kind in (("coating", "number"), ("dry", "boolean"), ("batch", "text")):
        plan.post("custom-fields/", project=cast.project.pk, applies_to="cell", name=name, kind=kind)
    plan.api.patch(
        f"cells/{cast.cell.pk}/", {"custom": {"coating": 0, "dry": False}, "reason": "Weighed"}, format="json"
    )
    found = judge(
        cast.cell,
        {"quantity": "custom.coating", "maximum": 3},
        {"quantity": "custom.dry", "equals": "yes"},
        {"quantity": "custom.batch", "equals": "A"},
    )
    assert verdicts(found) == ["pass", "fail", "undecided"]


def test_a_lot_has_its_yield_its_cpk_and_a_certificate(plan, cast, write, work):
    weights = [45.0, 45.2, 45.4, 45.6, 46.3]
    cells = [cast.new_cell(f"L-{k}", lot="L1") for k in range(6)]
    for cell, weight_g in zip(cells, weights, strict=False):
        record_inspection(
            cast.technician, cell, weight_g=weight_g, **({"ocv_v": 3.6} if cell == cells[0] else {})
        )
    sampled = {"quantity": "inspection.ocv_v", "minimum": 3.5, "sample": 1}
    written = write({"quantity": "inspection.weight_g", "minimum": 44, "maximum": 46}, sampled)
    path = f"specifications/{written['id']}/"
    lot = plan.get(f"{path}verdicts/", lot="L1")
    assert (lot["verdict"], lot["counts"]) == ("fail", {"pass": 4, "fail": 1, "undecided": 1})
    assert lot["yield_percent"] == pytest.approx(100 * 4 / 6)
    assert lot["limits"][0]["cpk"] == pytest.approx((46 - fmean(weights)) / (3 * stdev(weights)))
    assert (verdicts(lot["limits"]), lot["cells"][1]["verdict"]) == (["fail", "pass"], "undecided")
    report = plan.post(
        "reports/", kind="certificate", specification_version=written["latest"]["id"], lot="L1"
    )
    work()
    text = text_of(body_of(plan.api.get(f"reports/{report['id']}/pdf/")))
    assert "FAIL. Lot L1 does not meet" in text
    assert "Simple acceptance" in text

    wider = [{"quantity": "inspection.weight_g", "maximum": 47}]
    assert "Say what this version changes" in plan.refusal(f"{path}versions/", limits=wider)
    assert (
        Api(cast.technician)
        .post(f"{path}versions/", {"limits": wider, "note": "x"}, format="json")
        .status_code
        == 403
    )
    plan.post(f"{path}versions/", limits=wider, note="Wider")
    work()
    assert [plan.get(f"{path}verdicts/", lot="L1", **one)["verdict"] for one in ({}, {"version": 1})] == [
        "undecided",
        "fail",
    ]
    assert "no such cell" in plan.refusal(
        "reports/", kind="certificate", specification_version=written["latest"]["id"], lot="L9"
    )


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"quantity": "capacity"}, "no quantity “capacity”"),
        ({"quantity": "capacity_ah"}, "a minimum, a maximum or both"),
        ({"quantity": "capacity_ah", "minimum": "4"}, "minimum: Give a number"),
        ({"quantity": "capacity_ah", "minimum": 4, "soc": 50}, "no “soc”"),
        ({"quantity": "resistance_ohm", "maximum": 30, "unit": "mΩ"}, "in Ω"),
        ({"quantity": "capacity_ah", "minimum": 4, "maximum": 3}, "below the minimum"),
        ({"quantity": "retention_percent", "minimum": 80}, "after how many cycles"),
        ({"quantity": "eucar_level", "maximum": 3, "c_rate": 1}, "no such condition"),
        ({"quantity": "inspection.leaking", "equals": "dry"}, "one of No, Yes"),
    ],
)
def test_a_limit_that_cannot_be_judged_is_refused(plan, cast, limit, words):
    assert words in plan.refusal("specifications/", cell_type=cast.cell_type.pk, name="X", limits=[limit])
    assert not cast.project.specifications.exists()


def test_durability_parameters_come_with_n_and_conditions_and_the_rest_is_named(plan, cast, work):
    kinds = [SLOW, PULSED, *[REGULAR] * 14, SLOW, PULSED]
    for serial, loss_ah in (("A", 0.025), ("B", 0.035)):
        cycled(plan, cast.new_cell(serial), kinds, loss_ah)
    found = plan.get(f"cell-types/{cast.cell_type.pk}/durability/")
    values = {one["parameter"]: one["values"][0] for one in found["parameters"]}
    fade = values["capacity_fade_percent"]
    assert (fade["n"], fade["conditions"]["c_rate"], fade["conditions"]["after_cycles"]) == (2, 0.2, [18])
    assert fade["value"] == pytest.approx(
        100 * (1 - capacity_ah(2 - 16 * 0.03, 0.2) / 2), abs=0.3
    )  # of the rated
    assert values["resistance_ohm"]["value"] == pytest.approx(RESISTANCE_OHM, rel=0.02)
    ocv_v = 4.195 - 1.2 * (2 * 25 / 60) / 1.97
    assert values["power_w"]["value"] == pytest.approx(3 * (ocv_v - 3) / RESISTANCE_OHM, rel=0.03)
    assert values["cycling_discharge_c_rate"]["value"] == pytest.approx(1, rel=0.01)
    assert 90 < values["half_life_efficiency_percent"]["value"] < 96
    assert {one["parameter"] for one in found["not_measured"]} == {
        "calendar_life_years",
        "power_at_80_percent_soc_w",
        "power_at_20_percent_soc_w",
    }
    assert "Not measured" in plan.page(f"/cell-types/{cast.cell_type.pk}/durability/")
    report = plan.post("reports/", kind="durability", cell_type=cast.cell_type.pk)
    work()
    assert "claims no conformity" in text_of(body_of(plan.api.get(f"reports/{report['id']}/pdf/")))


def test_a_bare_pulse_test_leads_to_the_rpt_that_decides_it(plan, cast, write, work):
    steps = [(1800, 0, 60), (10, 4, 0.1), (40, 0, 1), (340, 2, 10)] * 7  # 10 % of the charge each time
    run = plan.upload(cast.cell, logged(0.02, [], steps), "hppc.csv")
    written = write({"quantity": "resistance_ohm", "maximum": 0.03, "time_s": 10, "soc_percent": 50})
    path = f"specifications/{written['id']}/verdicts/"
    (before,) = plan.get(path)["cells"][0]["limits"]
    assert (before["verdict"], before["run_for_an_rpt"]) == ("undecided", run.pk)
    assert f"/runs/{run.pk}/cut/" in plan.page(cast.cell.get_absolute_url())
    assert plan.pages.post(f"/runs/{run.pk}/cut/").status_code == 302
    work()
    (after,) = plan.get(path)["cells"][0]["limits"]
    assert (after["verdict"], after["value"]) == ("pass", pytest.approx(0.02 + 1.2 * 10 / 7200, rel=0.02))


def test_an_anodes_capacity_is_its_charge(plan, cast, judge):
    """Each discharge takes 2 Ah, and each charge gives back less."""
    correct_cell_type(cast.manager, cast.cell_type, "A half cell", half_cell="anode")
    lines, began = ["Test_Time(s),Step_Index,Current(A),Voltage(V)"], 0
    for _ in range(4):
        for step, (length, current, first_v, last_v) in enumerate(
            [(3600, -2, 4.2, 3), (3240, 2, 3, 4.2), (600, 0, 4.2, 4.2)], 1
        ):
            lines += (
                f"{began + at},{step},{current},{first_v + (last_v - first_v) * at / length}"
                for at in range(0, length + 1, 60)
            )
            began += length + 1
    plan.upload(cast.cell, "\n".join(lines))
    (found,) = judge(cast.cell, {"quantity": "capacity_ah", "minimum": 1.9})
    assert (found["verdict"], found["value"]) == ("fail", pytest.approx(1.8, rel=0.005))
