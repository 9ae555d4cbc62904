import io

import pytest
from django.core.management import call_command

from protocols.runs.models import Cycle, Run
from tests.cast import logged_in
from tests.cycler_files import arbin


def test_a_file_moves_to_another_cell_with_its_earlier_states_and_a_reason(cast, api, send, runs, work):
    right = cast.new_cell("RIGHT")
    earlier, latest = send(arbin(1)), send(arbin(2))
    move = f"data-files/{latest['id']}/move/"
    assert "reason" in api.post(move, {"cell": right.pk}).data["errors"]

    assert api.post(move, {"cell": right.pk, "reason": "Channels were swapped"}).status_code == 202
    work()

    assert [(run["cell"], run["cycle_count"]) for run in runs()] == [(right.pk, 2)]
    assert api.get(f"data-files/{earlier['id']}/").data["cell"] == right.pk
    history = api.get(f"data-files/{latest['id']}/history/").json()["results"]
    [entry] = [e for e in history if {"field": "cell", "before": "HUSH-1", "after": "RIGHT"} in e["changes"]]
    assert (entry["user"], entry["reason"]) == ("technician", "Channels were swapped")


def test_a_technician_cannot_move_a_file_to_another_labs_cell(cast, api, send):
    theirs = cast.new_cell("THEIRS", lab=cast.south)
    moving = api.post(f"data-files/{send(arbin(1))['id']}/move/", {"cell": theirs.pk, "reason": "Mix-up"})
    assert moving.status_code == 403


def test_the_move_page_takes_a_scanned_id(cast, send, runs, work):
    right = cast.new_cell("RIGHT", manufacturer_id="M-77")
    address, client = f"/data-files/{send(arbin(1))['id']}/move/", logged_in(cast.technician)
    assert "“M-78” is no ID of a cell" in client.post(address, {"cell": "M-78", "reason": "Mix-up"}).text
    client.post(address, {"cell": "m-77", "reason": "Mix-up"})
    work()
    assert [run["cell"] for run in runs()] == [right.pk]


def test_voiding_one_of_a_runs_files_takes_its_records_out_and_voiding_the_last_ends_the_run(
    api, send, runs, work
):
    first, second = send(arbin(2), "1.csv"), send(arbin(1, first=2), "2.csv")
    api.post(f"data-files/{second['id']}/void/", {"reason": "Loose contact"})
    work()
    assert [run["cycle_count"] for run in runs()] == [2]
    api.post(f"data-files/{first['id']}/void/", {"reason": "Loose contact"})
    assert (runs(), api.get("cycles/").data["count"]) == ([], 0)
    assert api.get(f"data-files/{first['id']}/original/").status_code == 200


@pytest.mark.parametrize(
    ("action", "body", "cause"),
    [
        ("retry", {}, "Only a failed import"),
        ("separate", {"reason": "Why not"}, "joined to no other"),
        ("map", {"mapping": {"columns": [], "discharge_sign": None}}, "Only a plain table"),
    ],
)
def test_an_action_that_does_not_fit_the_file_is_refused_over_rest_as_on_its_page(
    cast, api, send, action, body, cause
):
    address = f"data-files/{send(arbin(1))['id']}/{action}/"
    assert cause in api.post(address, body).data["detail"]
    assert cause in logged_in(cast.technician).get(f"/{address}").text


def test_recomputing_corrects_what_an_earlier_reader_got_wrong_and_keeps_it_in_the_history(api, send, work):
    run = send(arbin(2))["run"]
    Run.objects.update(discharge_ah=4000)
    Cycle.objects.filter(number=2).update(discharge_ah=2000)

    assert api.post(f"runs/{run}/recompute/", {"reason": "mAh were read as Ah"}).status_code == 202
    work()

    assert api.get(f"runs/{run}/").data["discharge_ah"] == pytest.approx(4)
    history = api.get(f"runs/{run}/history/").json()["results"]
    corrected = {
        entry["subject"]: [(c["before"].split()[0], c["after"].split()[0]) for c in entry["changes"]]
        for entry in history
        if entry["reason"] == "mAh were read as Ah"
    }
    assert corrected == {"run": [("4000", "4")], "cycle 2": [("2000", "2")]}


def test_an_operator_recomputes_every_run_at_once(send, work):
    send(arbin(1))
    Run.objects.update(discharge_ah=0)
    call_command("recompute", "--user", "admin", "--reason", "New reader", stdout=io.StringIO())
    work()
    assert Run.objects.get().discharge_ah == pytest.approx(2)
