import hashlib
import io
import random
from pathlib import Path

import pytest
from django.core.files.storage import default_storage

from lims.files.models import StoredFile
from lims.files.operations import DamagedFileError, read, store
from lims.files.responses import disposition

pytestmark = pytest.mark.usefixtures("cast")


def test_content_is_stored_once_under_its_hash():
    first, again = store(io.BytesIO(b"abc")), store(io.BytesIO(b"abc"))
    assert (first, first.sha256) == (again, hashlib.sha256(b"abc").hexdigest())
    assert StoredFile.objects.count() == 1


@pytest.mark.parametrize("seed", range(5))
def test_every_state_of_a_growing_file_reads_back_whole(seed):
    chance = random.Random(seed)
    content, stored = chance.randbytes(3 * 2**20), {}
    for size in chance.sample(range(len(content)), 6):  # in any order
        stored[size] = store(io.BytesIO(content[:size]), may_extend=stored.values())
    assert all(b"".join(read(state)) == content[:size] for size, state in stored.items())


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"abd")])
def test_damaged_bytes_are_never_handed_out(harm):
    stored = store(io.BytesIO(b"abc"))
    harm(Path(default_storage.path(stored.storage_name)))
    with pytest.raises(DamagedFileError, match=stored.sha256):
        next(read(stored))


def test_a_users_text_is_only_a_name_in_a_download_header():
    assert disposition('../a"\r\nX: y.csv') == 'attachment; filename="_a___X_ y.csv"'
