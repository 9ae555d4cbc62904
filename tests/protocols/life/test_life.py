"""From files alone to numbered cycles, found RPTs and health."""

import csv
import io
from datetime import timedelta

import polars as pl
import pytest
from django.db import connection

from cyclerdata.simulator.exports import arbin_csv, bitrode_csv
from pipeline.verification import differences_in
from protocols.life.models import LifeCycle
from tests.cast import as_file, body_of
from tests.cycler_files import START
from tests.cyclerdata import campaign
from tests.cyclerdata.lives import (
    FAST,
    FORMATION,
    PULSED,
    REGULAR,
    SLOW,
    UNHELD,
    capacity_ah,
    fading,
    life_of,
)
from tests.protocols.programme import RESISTANCE_OHM
from tests.samples import sample

WITH_CHECK_UPS = [SLOW, PULSED, *[REGULAR] * 6] * 2 + [SLOW, PULSED]


def upload(plan, cell, kinds, first=0, day=0, name="", **options):
    content = arbin_csv(life_of(kinds, first=first, **options), START + timedelta(days=day))
    return plan.upload(cell, content, name or f"day {day}.csv")


def cycles(plan, **query):
    return plan.get(f"projects/{plan.project.pk}/cycles/", **query)


def letters(plan, cell):
    return "".join(one["role"][0] for one in cycles(plan, cell=cell.pk))


def test_a_cell_with_no_data_says_why_it_has_no_values(plan, cast):
    life = plan.get(f"cells/{cast.cell.pk}/life/")
    names = (
        "cycles",
        "first_capacity_ah",
        "latest_capacity_ah",
        "soh_percent",
        "end_of_life_cycle",
        "knee_cycle",
    )
    assert all(life[name] is None and life["reasons"][name] for name in names)
    assert "Upload a cycler file" in plan.page(f"/cells/{cast.cell.pk}/cycles/")


def doubts(plan, cell):
    """On its page, in the list of cells, in Explore, in its grade and over REST."""
    texts = (
        plan.page("/cells/"),
        plan.page(f"/cell-types/{cell.cell_type_id}/grades/?base=first"),
        plan.page(f"/cells/{cell.pk}/"),
        " ".join(plan.get("explore/", cell=cell.pk)["warnings"]),
        plan.get(f"cells/{cell.pk}/life/")["provenance"]["soh_percent"]["remark"],
    )
    (found,) = {
        tuple(words for words in ("be formation", "first files may") if words in text) for text in texts
    }
    return list(found)


def test_formation_is_in_doubt_until_the_cycling_has_begun_and_is_then_set_aside(plan, cast):
    upload(plan, cast.cell, [FORMATION] * 3)
    assert doubts(plan, cast.cell) == ["be formation"]
    upload(plan, cast.cell, [REGULAR] * 2, first=3, day=4)
    assert (doubts(plan, cast.cell), letters(plan, cast.cell)) == ([], "iiirr")
    first_ah = plan.get(f"cells/{cast.cell.pk}/life/")["first_capacity_ah"]
    assert first_ah == pytest.approx(capacity_ah(fading(3), 1), rel=0.002)


def test_the_soh_is_in_doubt_while_the_first_file_is_voided(plan, cast, work):
    first = upload(plan, cast.cell, [REGULAR] * 3)
    upload(plan, cast.cell, [REGULAR] * 3, first=3, day=4)
    assert doubts(plan, cast.cell) == []
    plan.post(f"data-files/{first.files.get().pk}/void/", reason="By mistake.")
    work()
    assert doubts(plan, cast.cell) == ["first files may"]
    upload(plan, cast.cell, [REGULAR] * 3)
    assert doubts(plan, cast.cell) == []


@pytest.mark.parametrize(("reported_ah", "left"), [(1.55, []), (2.0, ["first files may"])])
def test_a_low_first_capacity_is_in_doubt_unless_a_report_agrees(plan, cast, work, reported_ah, left):
    upload(plan, cast.cell, [REGULAR] * 6, full_ah=lambda cycle: 1.7 - 0.004 * cycle)
    assert doubts(plan, cast.cell) == ["first files may"]
    plan.post("rpts/", cell=cast.cell.pk, week=0, capacity_ah=reported_ah, performed_at="2020-01-01T00:00Z")
    work()
    assert doubts(plan, cast.cell) == left


def test_files_in_any_order_give_one_life_and_a_voided_one_leaves_it(plan, cast, work):
    def worn(cycle):
        return 2.0 - 0.04 * cycle

    later = upload(plan, cast.cell, [REGULAR] * 8, first=6, day=7, full_ah=worn)
    earlier = upload(plan, cast.cell, [REGULAR, REGULAR, UNHELD, *[REGULAR] * 3], full_ah=worn)
    rows, life = cycles(plan), plan.get(f"cells/{cast.cell.pk}/life/")
    assert [one["life_cycle"] for one in rows] == list(range(1, 15))
    assert (letters(plan, cast.cell), plan.get("rpts/")) == ("rri" + "r" * 11, [])
    assert rows[-1]["throughput_ah"] == pytest.approx(sum(one["discharge_ah"] for one in rows))
    first, latest = capacity_ah(worn(0), 1), capacity_ah(worn(13), 1)
    assert (life["first_capacity_ah"], life["soh_percent"]) == pytest.approx(
        (first, 100 * latest / first), rel=3e-3
    )
    below = next(k + 1 for k in range(14) if capacity_ah(worn(k), 1) < 1.6)
    assert (life["basis"], life["cycles"], life["end_of_life_cycle"]) == ("cycles", 14, below)
    page = plan.page(cast.cell.get_absolute_url())
    assert page.index("1 irregular cycle") < page.index("Identity")
    assert "hold at the end of its charge was skipped" in plan.page(
        f"/cells/{cast.cell.pk}/cycles/", role="irregular"
    )
    assert differences_in(cast.cell) == []

    plan.api.patch(f"projects/{plan.project.pk}/", {"end_of_life_capacity_percent": 50})
    assert "Not reached" in plan.get(f"cells/{cast.cell.pk}/life/")["reasons"]["end_of_life_cycle"]
    for run, left in ((earlier, 8), (later, 0)):
        plan.post(f"data-files/{run.files.get().pk}/void/", reason="Another cell's")
        work()
        assert [one["life_cycle"] for one in cycles(plan)] == list(range(1, left + 1))
    assert plan.get(f"cells/{cast.cell.pk}/life/")["soh_percent"] is None


def test_check_ups_among_the_cycles_of_one_file_become_its_known_rpts(plan, cast, work):
    upload(plan, cast.cell, WITH_CHECK_UPS)
    rpts = plan.get("rpts/", ordering="performed_at")
    expected = [capacity_ah(fading(k), 0.2) for k in (0, 8, 16)]
    assert [one["capacity_ah"] for one in rpts] == pytest.approx(expected, rel=2e-3)
    assert [one["resistance_ohm"] for one in rpts] == pytest.approx([RESISTANCE_OHM] * 3, rel=0.01)
    assert [(one["found"], one["review"], one["cycles"], one["c_rate"]) for one in rpts] == [
        (True, "pending", count, 0.2) for count in (2, 10, 18)
    ]
    assert rpts[0]["week"] == 0 < rpts[1]["week"] < rpts[2]["week"]
    assert letters(plan, cast.cell) == "ccrrrrrr" * 2 + "cc"
    life = plan.get(f"cells/{cast.cell.pk}/life/")
    assert (life["basis"], life["soh_percent"]) == (
        "rpts",
        pytest.approx(100 * expected[2] / expected[0], abs=0.1),
    )
    assert "It was found in the records" in plan.page(f"/rpts/{rpts[0]['id']}/")

    plan.post(f"rpts/{rpts[2]['id']}/exclude/", reason="The chamber was open.")
    assert plan.get(f"cells/{cast.cell.pk}/life/")["latest_capacity_ah"] == rpts[1]["capacity_ah"]
    work()
    assert differences_in(cast.cell) == []


def test_a_check_up_is_found_once_it_recurs_and_keeps_its_acceptance_as_the_file_grows(plan, cast):
    samples = life_of(WITH_CHECK_UPS)

    def grow(count):
        plan.upload(cast.cell, arbin_csv([one for one in samples if one.cycle <= count], START))
        return plan.get("rpts/", ordering="performed_at")

    assert grow(6) == []
    for rpt in grow(12):
        plan.post(f"rpts/{rpt['id']}/accept/")
    with connection.cursor() as cursor:
        places = "SELECT ctid::text FROM life_lifecycle WHERE life_cycle <= 11 ORDER BY id"
        before = cursor.execute(places).fetchall()
        assert [one["review"] for one in grow(18)] == ["accepted", "accepted", "pending"]
        assert cursor.execute(places).fetchall() == before  # no earlier row was written again
    assert differences_in(cast.cell) == []


def test_check_ups_in_undated_files_of_their_own_follow_the_order_of_the_names(plan, cast):
    files = [([SLOW, PULSED], 0), ([REGULAR] * 10, 2), ([SLOW, PULSED], 12)]
    for number, (kinds, first) in reversed(list(enumerate(files, 9))):
        plan.upload(cast.cell, bitrode_csv(life_of(kinds, first=first)), f"part {number}.csv")
    assert letters(plan, cast.cell) == "cc" + "r" * 10 + "cc"
    assert {one["started_at"] for one in cycles(plan)} == {None}
    fades = [one["capacity_fade_percent"] for one in plan.get(f"cells/{cast.cell.pk}/ageing/")["rpts"]]
    assert fades == pytest.approx([0, 100 * (1 - fading(12) / fading(0))], abs=0.1)
    assert "3 runs state no date" in plan.page(cast.cell.get_absolute_url())


def test_capacity_and_pulses_in_two_files_of_one_day_are_one_rpt(plan, cast):
    for day in (0, 28):
        upload(plan, cast.cell, [SLOW], first=day, day=day)
        upload(plan, cast.cell, [PULSED], first=day, day=day + 0.5)
    rpts = plan.get("rpts/", ordering="performed_at")
    assert [one["week"] for one in rpts] == [0, 4]
    assert all(one["capacity_ah"] and one["resistance_ohm"] for one in rpts)


def test_an_rpt_is_made_from_a_run_with_no_protocol(plan, cast, work):
    run = upload(plan, cast.cell, [REGULAR, SLOW, PULSED])
    assert plan.pages.post(f"/runs/{run.pk}/cut/", {}).status_code == 302
    work()
    (rpt,) = plan.get("rpts/")
    assert (rpt["version"], rpt["found"]) == (None, False)
    expected = capacity_ah(fading(1), 0.2), RESISTANCE_OHM
    assert (rpt["capacity_ah"], rpt["resistance_ohm"]) == pytest.approx(expected, rel=0.01)
    assert "cut by hand" in plan.page(f"/rpts/{rpt['id']}/")


def test_an_overruling_follows_its_records_and_can_be_undone(plan, cast, work):
    run = upload(plan, cast.cell, [REGULAR, UNHELD, REGULAR, REGULAR], first=2, day=7)
    _, unheld, _, last = cycles(plan)
    assert "blank" in plan.refusal(f"life-cycles/{last['id']}/overrule/", role="irregular", reason=" ")
    word = plan.post(f"life-cycles/{last['id']}/overrule/", role="irregular", reason="=The door was open")
    plan.pages.post(f"/life-cycles/{unheld['id']}/overrule/", {"role": "regular", "reason": "It is fine"})
    upload(plan, cast.cell, [REGULAR] * 2)
    assert letters(plan, cast.cell) == "rrrrri"
    assert plan.get(f"cells/{cast.cell.pk}/life/")["latest_capacity_ah"] == cycles(plan)[4]["discharge_ah"]
    assert "The door was open" in plan.page(f"/life-cycles/{last['id']}/")

    other = cast.new_cell("OTHER")
    plan.post(f"data-files/{run.files.get().pk}/move/", cell=other.pk, reason="A wrong label")
    work()
    assert (letters(plan, cast.cell), letters(plan, other)) == ("rr", "rrri")
    text = body_of(plan.api.get(f"projects/{plan.project.pk}/cycles/", {"export": "csv"})).decode("utf-8-sig")
    assert list(csv.DictReader(io.StringIO(text)))[-1]["irregular_reason"] == "'=The door was open"
    plan.post(f"overrulings/{word['id']}/void/", reason="It was shut")
    work()
    assert letters(plan, other) == "rrrr"
    assert differences_in(other) == []


def test_each_export_holds_what_the_list_does_and_obeys_its_filters(plan, cast):
    upload(plan, cast.cell, [REGULAR, UNHELD, REGULAR])
    upload(plan, cast.new_cell("A, 1"), [REGULAR])
    path = f"projects/{plan.project.pk}/cycles/"
    listed = sorted(cycles(plan, role="regular"), key=lambda one: one["serial"])
    for kind, read in (("csv", pl.read_csv), ("parquet", pl.read_parquet), ("xlsx", pl.read_excel)):
        table = read(io.BytesIO(body_of(plan.api.get(path, {"export": kind, "role": "regular"}))))
        assert table["serial"].to_list() == [one["serial"] for one in listed]
        assert table["discharge_ah"].to_list() == pytest.approx(
            [one["discharge_ah"] for one in listed], rel=1e-12
        )
        assert set(table.columns) <= set(listed[0])
    empty = body_of(plan.api.get(path, {"export": "parquet", "serial": "none"}))
    assert pl.read_parquet(io.BytesIO(empty)).is_empty()
    assert [plan.api.get(path, query).status_code for query in ({"export": "pdf"}, {"roles": "x"})] == [
        400,
        400,
    ]
    assert len(body_of(plan.pages.get(f"/cells/{cast.cell.pk}/cycles/?export=csv")).splitlines()) == 4


def test_verify_finds_a_changed_cycle(plan, cast):
    upload(plan, cast.cell, [REGULAR] * 3)
    LifeCycle.objects.filter(life_cycle=2).update(role="irregular")
    assert "role of life cycle 2 is stored as irregular" in differences_in(cast.cell)[0].text


def test_a_worn_out_cell_is_not_taken_for_another_but_a_sudden_small_one_is(plan, cast):
    def flags(run):
        return [flag["code"] for flag in plan.get(f"runs/{run.pk}/")["flags"]]

    upload(plan, cast.cell, [REGULAR] * 4, full_ah=lambda k: 2.0 - 0.35 * k)
    assert flags(upload(plan, cast.cell, [REGULAR], day=7, full_ah=lambda k: 0.85)) == []
    assert flags(upload(plan, cast.cell, [REGULAR], day=14, full_ah=lambda k: 0.3)) == ["capacity_mismatch"]


@pytest.mark.slow
@pytest.mark.parametrize("serial", ["CS2_35", "CS2_36"])
def test_a_real_campaign_needs_nothing_but_its_files(plan, cast, work, serial):
    ratings = {"nominal_capacity_ah": 1.1, "voltage_min_v": 2.7, "voltage_max_v": 4.2}
    kind = plan.post("cell-types/", project=plan.project.pk, code="CS2", **ratings)
    cell = plan.post("cells/", project=plan.project.pk, cell_type=kind["id"], serial=serial)["id"]
    for path in campaign.workbooks(serial):
        plan.post("data-files/", cell=cell, file=as_file(path.read_bytes(), path.name))
    work()
    answers, life = campaign.answers(serial), plan.get(f"cells/{cell}/life/")
    assert (life["cycles"], life["end_of_life_cycle"]) == (
        answers["cycles_with_a_discharge"],
        answers["first_regular_cycle_below_80_percent"],
    )
    assert "Files may be missing" not in plan.page(f"/cells/{cell}/")
    expected = answers["first_capacity_ah"], answers["last_capacity_ah"]
    assert (life["first_capacity_ah"], life["latest_capacity_ah"]) == pytest.approx(expected, abs=1e-4)
    aside = [round(one["discharge_ah"], 5) for one in cycles(plan, role="irregular")]
    assert {ah for *_, ah in answers["skipped_holds"]} <= set(aside)
    assert len(aside) - len(answers["skipped_holds"]) <= 0.01 * life["cycles"]
    runs = plan.get("runs/")
    assert [(run["name"], run["flags"]) for run in runs if run["flags"] or run["pulse_count"]] == []
    assert plan.get("rpts/") == []
    assert "-0.0" not in "".join(plan.page(f"/runs/{run['id']}/cycles/") for run in runs)


def test_the_check_ups_in_a_real_maccor_file_give_the_capacities_of_their_slow_cycles(plan):
    ratings = {"nominal_capacity_ah": 0.011, "voltage_min_v": 2.5, "voltage_max_v": 4.2}
    kind = plan.post("cell-types/", project=plan.project.pk, code="SMALL", **ratings)
    cell = plan.project.cells.get(
        pk=plan.post("cells/", project=plan.project.pk, cell_type=kind["id"], serial="M")["id"]
    )
    run = plan.upload(cell, sample("maccor/example_cycl.062").read_bytes(), "example_cycl.062")
    slow = run.cycles.filter(number__in=(1, 52, 103, 154, 204)).values_list("discharge_ah", flat=True)
    assert [one["capacity_ah"] for one in plan.get("rpts/", ordering="performed_at")] == pytest.approx(
        list(slow), rel=1e-3
    )


def test_a_change_of_rate_is_no_fade_and_the_page_says_what_is_not_compared(plan, cast):
    upload(plan, cast.cell, [REGULAR] * 6 + [FAST] * 7)
    life = plan.get(f"cells/{cast.cell.pk}/life/")
    assert life["soh_percent"] == pytest.approx(100 * fading(12) / fading(6), abs=0.1)
    assert letters(plan, cast.cell) == "r" * 13
    assert "cycles before cycle 7 ran under other conditions" in plan.page(cast.cell.get_absolute_url())


def test_renaming_an_undated_run_changes_its_place(plan, cast, work):
    runs = [plan.upload(cast.cell, bitrode_csv(life_of([REGULAR], first=k)), f"{k}.csv") for k in (1, 2)]
    assert plan.api.patch(f"runs/{runs[0].pk}/", {"name": "3"}).status_code == 200
    work()
    assert [one["run"] for one in cycles(plan)] == [runs[1].pk, runs[0].pk]
