"""The script for test PCs, against a running server."""

import ast
import os
import socket
import subprocess
import sys

import pytest

from protocols.runs import cellbook_upload as uploader
from tests.cast import logged_in
from tests.cycler_files import arbin
from tests.installation import eventually


@pytest.fixture(scope="module")
def token(served):
    return served.lims("token", "admin", "--upload-only").stdout.strip()


@pytest.fixture
def pc(served, token, tmp_path):
    """A folder with the script's settings, saved as Notepad might, and the project's cell A-1."""
    cell = served.new_cell(tmp_path.name)
    (tmp_path / "exports").mkdir()
    settings = f"[Cellbook]\r\nurl = {served.url}\r\ntoken = {token}\r\nproject = {tmp_path.name}\r\n"
    settings += f"folders = {tmp_path / 'exports'}\r\npattern = ^(?P<cell>[^_]+)_\r\n"
    (tmp_path / "settings.ini").write_bytes(settings.encode("utf-16"))

    class Pc:
        exports, arguments = tmp_path / "exports", ["--config", str(tmp_path / "settings.ini")]
        # With -S there is only the standard library.
        command = [sys.executable, "-I", "-S", uploader.__file__, *arguments]

        def run(self, *more, **options):
            return subprocess.run([*self.command, *more], capture_output=True, text=True, **options)

        def cycles(self):
            return [run["cycle_count"] for run in served.get("runs/", cell=cell["id"])["results"]]

        def inbox(self):
            files = served.get("data-files/", project=cell["project"])["results"]
            return [file["name"] for file in files if file["cell"] is None]

    return Pc()


def test_it_matches_files_to_cells_and_after_a_restart_sends_only_what_is_new(pc):
    (pc.exports / "a-1_ageing ü.csv").write_bytes(arbin(1))
    (pc.exports / "channel 7.csv").write_bytes(arbin(1, current_a=1))
    (pc.exports / "~$open in Excel.xlsx").write_bytes(b"lock")
    assert pc.run().returncode == 0
    assert pc.inbox() == ["channel 7.csv"]

    (pc.exports / "a-1_ageing ü.csv").write_bytes(arbin(3))
    again = pc.run().stderr

    assert f"sent {len(arbin(3)) - len(arbin(1))} bytes, for cell A-1" in again
    assert "channel 7.csv: already on the server" in again
    assert eventually(lambda: pc.cycles() == [3])


def test_it_watches_a_folder(pc):
    with subprocess.Popen([*pc.command, "--watch", "--every", "0,2"], stderr=subprocess.DEVNULL) as watcher:
        try:
            for cycles in (1, 2):
                (pc.exports / "A-1_life.csv").write_bytes(arbin(cycles))
                assert eventually(lambda: pc.cycles() == [cycles])  # noqa: B023
        finally:
            watcher.terminate()


def test_when_answers_are_lost_no_byte_travels_twice(pc, monkeypatch):
    (pc.exports / "A-1_life.csv").write_bytes(arbin(2))
    call, parts = uploader.Server.call, []

    def failing(self, path="", body=None, **query):
        answer = call(self, path, body, **query)
        if isinstance(body, bytes):
            parts.append(body)
            if len(parts) % 2:
                raise uploader.UnreachableError("the network died")
        return answer

    monkeypatch.setattr(uploader.Server, "call", failing)
    monkeypatch.setattr(uploader, "PART_BYTES", 4000)

    assert uploader.main([*pc.arguments, "--every", "0.1"]) == 0
    assert b"".join(parts) == arbin(2)
    assert eventually(lambda: pc.cycles() == [2])


def test_a_dead_server_and_a_wrong_token_are_explained(pc):
    (pc.exports / "A-1_life.csv").write_bytes(arbin(1))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        dead = pc.run("--url", f"http://127.0.0.1:{deaf.getsockname()[1]}", "--retries", "0")
    refused = pc.run(env=os.environ | {"CELLBOOK_TOKEN": "wrong"})
    assert (dead.returncode, "Run this again to carry on" in dead.stderr) == (1, True)
    assert (refused.returncode, "unknown or has been revoked" in refused.stderr) == (1, True)


def test_the_server_hands_out_a_script_for_python_3_8_and_a_token_that_only_uploads(cast):
    client = logged_in(cast.technician)
    assert ast.parse(client.get("/test-pcs/cellbook_upload.py").content, feature_version=(3, 8)).body
    page = client.post("/test-pcs/", {"project": cast.project.pk, "label": "Maccor"})
    assert f"token = {page.context['secret']}" in page.text
    assert cast.technician.tokens.get().scope == "upload"
