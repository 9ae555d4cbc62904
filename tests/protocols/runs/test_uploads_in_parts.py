import hashlib
from datetime import timedelta

import pytest
from django.utils import timezone

from protocols.runs.models import DataFile, Upload
from tests.cast import Api
from tests.cycler_files import arbin


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def pc(cast):
    return Api(cast.technician, "upload")


def begin(client, content, **values):
    announced = {"name": "t.csv", "size": len(content), "sha256": sha256(content), "cell_label": "HUSH-1"}
    return client.post("uploads/", announced | values)


def part(client, upload, offset, content):
    address = f"uploads/{upload['id']}/parts/?offset={offset}"
    return client.post(address, content, content_type="application/octet-stream")


def test_an_upload_carries_on_where_it_stopped_and_a_repeated_part_is_refused(cast, pc):
    content = arbin(1)
    upload = begin(pc, content).json()
    part(pc, upload, 0, content[:1000])
    assert part(pc, upload, 0, content[:1000]).status_code == 409
    assert begin(pc, content).json()["received"] == 1000

    done = part(pc, upload, 1000, content[1000:]).json()

    data_file = DataFile.objects.get()
    assert (done["data_file"], data_file.cell, data_file.file.sha256) == (
        data_file.pk,
        cast.cell,
        sha256(content),
    )


def test_bytes_that_fail_their_hash_are_not_kept(pc):
    content = arbin(1)
    answer = part(pc, begin(pc, content).json(), 0, content[::-1])
    assert (answer.status_code, DataFile.objects.count()) == (400, 0)
    assert begin(pc, content).json()["received"] == 0


def test_the_parts_of_an_abandoned_upload_are_cleared(pc, settings, django_capture_on_commit_callbacks):
    part(pc, begin(pc, arbin(1)).json(), 0, b"some")
    assert len(list(settings.MEDIA_ROOT.glob("parts/*"))) == 1
    Upload.objects.update(created_at=timezone.now() - timedelta(days=31))
    with django_capture_on_commit_callbacks(execute=True):
        begin(pc, arbin(2))
    assert (Upload.objects.count(), list(settings.MEDIA_ROOT.glob("parts/*"))) == (1, [])


def test_bytes_that_the_project_has_need_not_travel(pc, send):
    known = send(arbin(1), "t.csv")
    assert begin(pc, arbin(1)).json()["data_file"] == known["id"]
    assert begin(pc, arbin(2), base_sha256=known["sha256"]).json()["received"] == len(arbin(1))


def test_knowing_a_hash_opens_no_other_projects_file(cast, send):
    known, outsider = send(arbin(1)), Api(cast.outsider)
    assert begin(outsider, arbin(1)).json()["data_file"] is None
    assert begin(outsider, arbin(2), base_sha256=known["sha256"]).status_code == 400


def test_a_file_past_the_limit_is_refused_before_a_byte_travels(pc, settings):
    refusal = begin(pc, b"x", size=settings.MAX_UPLOAD_BYTES + 1)
    assert "at most" in refusal.json()["errors"]["size"][0]
