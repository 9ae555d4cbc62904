"""Files that grow, and tests in several files."""

import hashlib
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage

from lims.files.models import StoredFile
from tests.cast import as_file, body_of, logged_in
from tests.cycler_files import ROWS_PER_CYCLE, START, arbin


def test_a_grown_file_extends_its_run_and_only_its_new_bytes_are_kept(api, send, runs):
    whole = arbin(4)
    states = [arbin(1), whole[: len(arbin(2)) + 17], whole]  # the second ends in mid-line
    files = [send(state) for state in states]

    assert [(run["id"], run["cycle_count"]) for run in runs()] == [(files[0]["run"], 4)]
    assert sum(default_storage.size(kept.storage_name) for kept in StoredFile.objects.all()) == len(whole)
    for state, data_file in zip(states, files, strict=True):
        assert data_file["sha256"] == hashlib.sha256(state).hexdigest()
        assert body_of(api.get(f"data-files/{data_file['id']}/original/")) == state


def test_an_old_copy_that_arrives_late_does_not_shorten_the_run(send, runs):
    latest = send(arbin(3))
    assert send(arbin(1))["superseded_by"] == latest["id"]
    assert [run["cycle_count"] for run in runs()] == [3]


def test_a_new_export_of_a_longer_test_extends_the_run_though_its_bytes_differ(send, runs):
    send(arbin(1))
    send(arbin(2).replace(b"\n", b"\r\n"), "export 2.csv")
    assert [run["cycle_count"] for run in runs()] == [2]


def test_a_file_whose_clocks_continue_another_joins_it_in_either_order(send, runs):
    send(arbin(2, first=2), "part 2.csv")
    send(arbin(2), "part 1.csv")
    [run] = runs()
    assert (run["cycle_count"], run["discharge_ah"]) == (4, pytest.approx(8))
    assert [source["name"] for source in run["sources"]] == ["part 1.csv", "part 2.csv"]


def test_records_that_two_files_share_count_once(send, runs):
    send(arbin(3), "part 1.csv")
    send(arbin(3, first=2), "part 2.csv")
    [run] = runs()
    assert run["discharge_ah"] == pytest.approx(10)
    assert run["rows"] == pytest.approx(5 * ROWS_PER_CYCLE, abs=1)


def test_two_tests_stay_apart_until_someone_joins_them_and_can_be_separated_again(api, send, runs, work):
    first = send(arbin(1), "march.csv")
    second = send(arbin(2, start=START + timedelta(days=30)), "april.csv")
    assert len(runs()) == 2

    joining = api.post(f"runs/{first['run']}/join/", {"other": second["run"], "reason": "Restarted"})
    work()
    assert joining.status_code == 202
    assert [run["discharge_ah"] for run in runs()] == pytest.approx([6])  # none across the month

    api.post(f"data-files/{second['id']}/separate/", {"reason": "Another test after all"})
    work()
    assert [run["discharge_ah"] for run in runs()] == pytest.approx([2, 4])


def test_files_uploaded_together_as_one_test_make_one_run(cast, runs, work):
    later = arbin(1, start=START + timedelta(days=1))
    form = {"uploads": [as_file(arbin(1), "a.csv"), as_file(later, "b.csv")], "one_test": "on"}
    assert logged_in(cast.technician).post(f"/cells/{cast.cell.pk}/upload/", form).status_code == 302
    work()
    assert [run["cycle_count"] for run in runs()] == [2]
