"""Real processes die. Each acknowledged upload is then imported exactly once, or fails with its cause."""

import hashlib
import os
import shutil
import signal
import socket
import sys
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

from tests.cycler_files import arbin
from tests.installation import LIMS, eventually, is_alive
from tests.operations.faults import Faults
from tests.releases.kept import upgraded

MID_IMPORT = ("worker", "os.rename", "steps.parquet")  # read, partly stored, and not yet in the database
numbers = count(1)


def new_upload(lab, content=None):
    """Three cycles of 2 Ah, in bytes of their own."""
    cell = lab.new_cell(f"F{(number := next(numbers))}")
    return lab.upload(cell, "test.csv", content or arbin(3, first=number))


def assert_imported_once(lab, *paths):
    for path in paths:
        data_file = lab.finished(path)
        assert (data_file["status"], data_file["error"]) == ("done", "")
        assert data_file["summary"]["discharge_ah"] == pytest.approx(6)
        assert [lab.count(kind, cell=data_file["cell"]) for kind in ("data-files/", "runs/", "cycles/")] == [
            1,
            1,
            3,
        ]


def pid_of(lab, name):
    [pid] = [pid for pid, command in lab.children().items() if name in command]
    return pid


def kill(lab, name):
    os.kill(pid_of(lab, name), signal.SIGKILL)


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    return Faults(tmp_path_factory.mktemp("faults"))


@pytest.fixture(scope="module")
def lab(tmp_path_factory, faults):
    with upgraded(tmp_path_factory.mktemp("lab") / "data", environment=faults.environment).serving() as lab:
        yield lab
        lab.await_idle()
        assert "All is as it should be" in lab.lims("verify").stdout
    assert {path.name for path in lab.folder.parent.iterdir()} == {"data", "data.log"}  # its working folder


def test_the_worker_is_killed_in_mid_import(lab, faults):
    with faults.pausing(*MID_IMPORT) as paused:
        paths = [new_upload(lab) for _ in range(4)]  # more than it has threads
        paused()
        kill(lab, "lims worker")
    assert_imported_once(lab, *paths)


def test_the_database_is_killed_in_mid_import(lab, faults):
    with faults.pausing(*MID_IMPORT) as paused:
        path = new_upload(lab)
        paused()
        kill(lab, "bin/postgres")
        refused = eventually(
            lambda: [one for one in [lab.http.get(f"{lab.url}/api/v1/cells/")] if not one.ok], 0.01
        )[0]
    assert (refused.status_code, set(refused.json())) == (503, {"detail", "errors"})
    eventually(lab.is_healthy)
    assert_imported_once(lab, path, new_upload(lab))


def test_a_file_crashes_the_worker_every_time(lab, faults):
    poison, crashing = arbin(3, current_a=1.234), ExitStack()
    with faults.pausing(*MID_IMPORT) as paused:
        bystander = new_upload(lab)
        paused()
        crashing.enter_context(faults.crashing("worker", "open", hashlib.sha256(poison).hexdigest()))
        worker, path = pid_of(lab, "lims worker"), new_upload(lab, poison)
        eventually(lambda: not is_alive(worker))
    with crashing:
        failed = lab.finished(path)
    assert (failed["status"], "stopped during each of 3 attempts" in failed["error"]) == ("failed", True)
    assert lab.get(f"data-files/{failed['id']}/original/") == poison
    assert_imported_once(lab, bystander, new_upload(lab))


def test_a_connection_drops_in_mid_upload(lab):
    cell, content = lab.new_cell("DROP"), arbin(3, first=900)
    form = {"data": {"cell": cell["id"]}, "files": {"file": ("test.csv", content)}}
    request = lab.http.prepare_request(requests.Request("POST", f"{lab.url}/api/v1/data-files/", **form))
    headers = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    whole = f"POST {request.path_url} HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n".encode() + request.body

    def send(data):
        with socket.create_connection(("127.0.0.1", urlsplit(lab.url).port)) as line:
            line.sendall(data)
            line.shutdown(socket.SHUT_WR)
            return line.recv(100)

    assert send(whole[:-5000]) == b""
    assert lab.count("data-files/", cell=cell["id"]) == 0
    send(whole)  # all of it arrives, but its answer is lost, so the test PC sends it again
    assert_imported_once(lab, lab.upload(cell, "test.csv", content))


def test_long_jobs_leave_a_thread_for_short_ones(lab, faults):
    cell = lab.new_cell("LONG")
    with faults.pausing("worker", "os.rename", "originals") as paused:  # only a report stores one there
        reports = [lab.post("reports/", kind="cell", cell=cell["id"])["id"] for _ in range(3)]
        paused()
        assert_imported_once(lab, new_upload(lab))
        assert sorted(lab.get(f"reports/{pk}/")["status"] for pk in reports) == [
            "queued",
            "running",
            "running",
        ]
    assert [lab.finished(f"reports/{pk}/")["status"] for pk in reports] == ["done"] * 3


def test_jobs_that_wait_for_a_long_import_of_their_cell_hold_no_thread(lab, faults):
    cell, long = lab.new_cell("BUSY"), arbin(700)
    assert len(long) > 5 * 2**20
    with faults.pausing("worker", "open", hashlib.sha256(long).hexdigest()) as paused:
        paths = [lab.upload(cell, "long.csv", long)]
        paused()
        paths += [lab.upload(cell, f"{n}.csv", arbin(1, current_a=n)) for n in (0.5, 1, 1.5)]
        assert_imported_once(lab, new_upload(lab))
    assert [lab.finished(path)["status"] for path in paths] == ["done"] * 4


@pytest.mark.parametrize("with_children", [pytest.param(False, marks=pytest.mark.slow), True])
def test_lims_serve_is_killed_in_mid_import(tmp_path, with_children):
    faults = Faults(tmp_path)
    lab = upgraded(tmp_path / "data", environment=faults.environment)
    with faults.pausing(*MID_IMPORT) as paused, lab.serving():
        paths = [new_upload(lab) for _ in range(2)]
        paused()
        children = lab.children()
        for pid in (lab.process.pid, *(children if with_children else ())):
            os.kill(pid, signal.SIGKILL)
    with lab.serving():
        assert_imported_once(lab, *paths)
    eventually(lambda: not any(map(is_alive, children)))


def test_the_broker_is_down_at_upload(tmp_path, redis):
    with upgraded(tmp_path / "data", environment={"CELERY_BROKER_URL": redis.url}).serving() as lab:
        assert_imported_once(lab, new_upload(lab))
        redis.kill()
        paths = [new_upload(lab) for _ in range(2)]
        assert [lab.get(path)["status"] for path in paths] == ["queued", "queued"]
        redis.start()
        assert_imported_once(lab, *paths)


@contextmanager
def on_a_small_disk(tmp_path, **options):
    """A file system that only the server sees. Yields it, and a path that leads there."""
    kept, disk = tmp_path / "kept", tmp_path / "disk"
    lab = upgraded(kept, **options)
    disk.mkdir()
    script = 'mount -t tmpfs -o size=500m disk "$1" && cp -a "$0" "$1/data" && shift && exec "$@"'
    as_user = ["unshare", "--map-user=1", "--map-group=1"]
    lab.program = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, kept, disk, *as_user, LIMS]
    lab.folder = disk / "data"
    with lab.serving():
        yield lab, Path(f"/proc/{lab.process.pid}/root{disk}")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a mount namespace")
def test_the_disk_fills_up(tmp_path):
    faults = Faults(tmp_path)
    with on_a_small_disk(tmp_path, environment=faults.environment) as (lab, disk):
        cell, filler = lab.new_cell("FULL"), disk / "filler"

        def refusal():
            form = {"data": {"cell": cell["id"]}, "files": {"file": ("test.csv", arbin(3))}}
            answer = lab.http.post(f"{lab.url}/api/v1/data-files/", **form)
            return answer.status_code, "disk is full" in answer.json()["detail"]

        def fill(leaving):
            with filler.open("ab") as ballast:
                os.posix_fallocate(ballast.fileno(), ballast.tell(), shutil.disk_usage(disk).free - leaving)

        with faults.pausing("worker", "os.rename", "series.parquet") as paused:
            under_way = new_upload(lab)
            paused()
            fill(leaving=100 * 2**20)  # into the database's reserve
        assert "No space left on device" in lab.finished(under_way)["error"]
        assert refusal() == (507, True)
        fill(leaving=0)
        assert refusal() == (507, True)

        filler.unlink()
        eventually(lab.is_healthy)
        assert lab.count("data-files/", cell=cell["id"]) == 0
        lab.post(f"{under_way}retry/")
        assert_imported_once(lab, under_way, lab.upload(cell, "test.csv", arbin(3)))
