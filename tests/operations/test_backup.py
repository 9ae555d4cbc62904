import hashlib
import json
import threading
import zipfile
from datetime import date
from functools import partial
from types import SimpleNamespace

import psycopg
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from lims.runtime import pool
from lims.runtime.folder import DataFolder
from lims.runtime.postgres import EmbeddedPostgres
from tests.cycler_files import arbin
from tests.installation import Installation, eventually
from tests.operations.faults import Faults
from tests.pdfs import text_of
from tests.releases.kept import RELEASES, lab_of, lost_or_changed, upgraded

RELEASE = RELEASES[0]
BACKUP = RELEASE / "backup.zip"
UTC = {"LIMS_TIME_ZONE": "UTC"}


def sql(lab, statement):
    server = EmbeddedPostgres(DataFolder(lab.folder))
    server.folder.create()
    with server.running(), psycopg.connect(host=str(server.socket_dir), user="cellbook") as owner:
        cursor = owner.execute(statement)
        return cursor.description and cursor.fetchall()


def refusal(result):
    [line] = result.stderr.splitlines()
    assert result.returncode == 1
    return line


@pytest.mark.slow
def test_a_backup_of_a_busy_server_is_the_state_of_one_moment(tmp_path):
    """After its snapshot a test grows, and the import replaces the series that the snapshot names."""
    faults, archive = Faults(tmp_path), tmp_path / "lab's backup.zip"
    lab = upgraded(tmp_path / "data", environment=faults.environment)
    with lab.serving():
        cell = lab.new_cell("BUSY")
        run = lab.imported(cell, "test.csv", arbin(2))["run"]
        lab.await_idle()
        series = set(lab.folder.glob("files/results/*"))
        with faults.pausing("backup", "os.scandir", "files") as paused:
            backing_up = threading.Thread(target=lab.lims, args=["backup", archive])
            backing_up.start()
            paused()
            assert lab.imported(cell, "test.csv", arbin(5))["run"] == run
        backing_up.join()
        eventually(lambda: len(series - set(lab.folder.glob("files/results/*"))) == 1)  # only now it goes
        assert "exists already" in refusal(lab.lims("backup", archive))
    assert archive.stat().st_mode & 0o777 == 0o600

    copy = lab_of(RELEASE, tmp_path / "new folder")
    assert copy.lims("restore", archive).stderr == ""
    assert "All is as it should be" in copy.lims("verify").stdout
    assert sql(copy, f"SELECT cycle_count FROM runs_run WHERE id = {run}") == [(2,)]
    assert (copy.folder / "secret-key").read_text() == (lab.folder / "secret-key").read_text()
    with pytest.raises(psycopg.errors.RaiseException):
        sql(copy, "DELETE FROM cells_cellevent")


@pytest.mark.slow
def test_a_lab_moves_to_an_external_database_and_a_bucket_and_its_processes_share_no_folder(
    tmp_path, postgres, bucket
):
    environment = postgres | bucket.environment | UTC
    lab, elsewhere = (lab_of(RELEASE, tmp_path / name, environment=environment) for name in ("web", "worker"))
    assert lab.lims("restore", BACKUP).stderr == ""
    assert "The database is not empty" in refusal(elsewhere.lims("restore", BACKUP))
    with lab.serving("--no-worker"), elsewhere.beside("worker"):
        assert list(lost_or_changed(lab, RELEASE)) == []
        cell = lab.new_cell("FAR")
        for cycles in (1, 2):
            data_file = lab.imported(cell, "test.csv", arbin(cycles, current_a=1.875))
        assert lab.get(f"data-files/{data_file['id']}/original/") == arbin(2, current_a=1.875)
        assert "3.750 Ah" in text_of(lab.report_on(cell))
        assert "All is as it should be" in lab.lims("verify").stdout
        assert elsewhere.lims("backup", tmp_path / "again.zip").stderr == ""
        names = bucket.names()
        bucket.server.stop()
        refused = lab.http.post(f"{lab.url}/api/v1/data-files/", {"cell": cell["id"]}, files={"file": b"new"})
        assert (refused.status_code, "S3 storage" in refused.json()["detail"]) == (503, True)

    sha256 = hashlib.sha256(arbin(1, current_a=1.875)).hexdigest()
    assert f"cellbook/originals/{sha256[:2]}/{sha256}" in names
    copied = [
        name for name in zipfile.ZipFile(tmp_path / "again.zip").namelist() if name.startswith("files/")
    ]
    assert sorted(name.replace("files/", "cellbook/", 1) for name in copied) == names
    assert [*lab.folder.glob("files/*"), *elsewhere.folder.glob("files/*")] == []


def test_restore_refuses_a_folder_that_is_not_empty(tmp_path):
    lab = Installation(tmp_path / "data")
    lab.folder.mkdir()
    (lab.folder / "notes.txt").write_text("mine")
    assert "is not empty: it has notes.txt" in refusal(lab.lims("restore", BACKUP))
    assert [path.name for path in lab.folder.iterdir()] == ["notes.txt"]


def rewritten(change):
    def write(path):
        with zipfile.ZipFile(BACKUP) as source, zipfile.ZipFile(path, "w") as target:
            entries = {name: source.read(name) for name in source.namelist()}
            manifest = json.loads(entries["manifest.json"])
            change(entries, manifest)
            for name, content in (entries | {"manifest.json": json.dumps(manifest)}).items():
                target.writestr(name, content)

    return write


def with_a_changed_letter(path):
    rewritten(lambda entries, manifest: None)(path)
    path.write_bytes(path.read_bytes().replace(b"Hush programme", b"Hush programmE", 1))


def outside(entries, manifest):
    entries["files/../escaped"] = b"x"
    manifest["files"] += 1


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: path.write_bytes(BACKUP.read_bytes()[:-100]), "cut short"),
        (with_a_changed_letter, "is damaged"),
        (rewritten(lambda _, manifest: manifest.update(format=99)), "newer release"),
        (
            rewritten(lambda _, manifest: manifest["migrations"].append(["cells", "9999_later"])),
            "newer release",
        ),
        (rewritten(lambda _, manifest: manifest.update(postgresql=99)), "needs PostgreSQL 99"),
        (rewritten(lambda _, manifest: manifest.update(files=1)), "not the 1 of its manifest"),
        (rewritten(outside), "outside the storage"),
    ],
)
def test_an_unusable_backup_is_explained_and_leaves_nothing(tmp_path, write, cause):
    write(tmp_path / "backup.zip")
    lab = Installation(tmp_path / "data")
    assert cause in refusal(lab.lims("restore", tmp_path / "backup.zip"))
    assert list(lab.folder.glob("*")) == []


def test_backup_refuses_a_folder_that_holds_no_lab(tmp_path):
    assert "nothing to back up" in refusal(Installation(tmp_path / "typo").lims("backup", tmp_path / "b.zip"))


def test_serve_backs_up_before_it_migrates_and_refuses_newer_data(tmp_path):
    lab = upgraded(tmp_path / "data")
    sql(lab, "DROP TABLE api_answer; DELETE FROM django_migrations WHERE app = 'api'")  # as an older release
    with lab.serving("--no-worker"):
        assert sql(lab, "SELECT count(*) FROM api_answer") == [(0,)]
    [kept] = (lab.folder / "backups").iterdir()
    before = Installation(tmp_path / "before")
    assert "the database alone" in before.lims("restore", kept).stdout
    assert sql(before, "SELECT to_regclass('api_answer'), min(serial) FROM cells_cell") == [(None, "ELSE-1")]

    sql(lab, "INSERT INTO django_migrations (app, name, applied) VALUES ('cells', '9999_later', now())")
    assert "newer release" in refusal(lab.lims("serve", "--port", "0"))
    (lab.folder / "postgres" / "PG_VERSION").write_text("19\n")
    assert "PostgreSQL 19" in refusal(lab.lims("serve", "--port", "0"))


def test_a_scheduled_backup_and_the_next_copy_each_file_once_and_restore_whole(tmp_path):
    backups = tmp_path / "backups"
    lab = upgraded(tmp_path / "data", environment={"LIMS_BACKUP_DIR": str(backups)})
    with lab.serving():
        assert eventually(lambda: lab.get("server/")["last_backup"])["is_good"]
        cell = lab.new_cell("LATER")
        lab.post("comments/", {"files": ("note.txt", b"After the first backup")}, cell=cell["id"])
        (first,) = backups.glob("*.zip")
        first.rename(backups / "cellbook-2000-01-01-000000.zip")
        (unneeded := backups / "files" / "00" / ("0" * 64)).parent.mkdir(exist_ok=True)
        unneeded.touch()
        assert "files, 1 of them new." in lab.lims("backup", "--incremental", backups).stdout
        assert "already" in refusal(lab.lims("backup", backups))
    latest = max(backups.glob("*.zip"))
    assert (len(list(backups.glob("*.zip"))), unneeded.exists()) == (2, False)

    sha256 = hashlib.sha256(b"After the first backup").hexdigest()
    copy, note = lab_of(RELEASE, tmp_path / "copy"), backups / "files" / sha256[:2] / sha256
    note.write_bytes(b"After the first backuq")
    assert "is damaged" in refusal(copy.lims("restore", latest))
    note.write_bytes(b"After the first backup")
    assert copy.lims("restore", latest).stderr == ""
    assert "All is as it should be" in copy.lims("verify").stdout
    assert sql(copy, "SELECT kind, is_good FROM upkeep_check ORDER BY at") == [
        ("backup", True),
        ("verify", True),
    ]


def test_daily_backups_mend_a_damaged_copy_within_16_days(tmp_path, monkeypatch):
    name = default_storage.save("originals/note", ContentFile(b"A note"))
    sha256 = pool.Pool(tmp_path).take(name)
    (copy := tmp_path / "files" / sha256[:2] / sha256).write_bytes(b"A nose")
    copied = 0
    for day in range(1, 17):
        monkeypatch.setattr(pool, "date", SimpleNamespace(today=partial(date, 2027, 1, day)))
        (daily := pool.Pool(tmp_path, {name: sha256})).take(name)
        copied += daily.copied
    assert (copied, copy.read_bytes()) == (1, b"A note")
