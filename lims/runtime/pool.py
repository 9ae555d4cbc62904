"""The stored files of a folder of incremental backups. Each is there once, under its SHA-256."""

import hashlib
import os
import re
import tempfile
from collections.abc import Collection, Mapping
from datetime import date
from pathlib import Path
from typing import IO

from django.core.files.storage import default_storage

from lims.runtime import StartupError

Index = dict[str, str]  # SHA-256 by name in the storage
_REUSED_NAMES = "parts/"  # of uploads under way. Any other name always means the same content.


def _is_whole(path: Path) -> bool:
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest() == path.name


class Pool:
    def __init__(self, folder: Path, known: Mapping[str, str] | None = None) -> None:
        """`known` is the index of the backup before."""
        self.folder, self.known = folder / "files", known or {}
        self.copied = 0
        self.in_turn = f"{date.today().toordinal() % 16:x}"  # today's sixteenth of the files is read again

    def path_of(self, sha256: str) -> Path:
        if not re.fullmatch("[0-9a-f]{64}", sha256):
            raise StartupError(f"The backup names a file by something that is no SHA-256: {sha256[:70]!r}.")
        return self.folder / sha256[:2] / sha256

    def take(self, name: str) -> str:
        """Copies a stored file, unless it is here and not found damaged. Gives its SHA-256."""
        if (sha256 := self.known.get(name)) and not name.startswith(_REUSED_NAMES):
            here = self.path_of(sha256)
            if here.exists() and here.stat().st_size > 0 and (sha256[0] != self.in_turn or _is_whole(here)):
                return sha256
        self.folder.mkdir(mode=0o700, exist_ok=True)
        digest = hashlib.sha256()
        with (
            default_storage.open(name) as stored,
            tempfile.NamedTemporaryFile(dir=self.folder, prefix=".draft-", delete=False) as draft,
        ):
            try:
                while block := stored.read(2**20):
                    digest.update(block)
                    draft.write(block)
                draft.flush()
                os.fsync(draft.fileno())
                (target := self.path_of(digest.hexdigest())).parent.mkdir(exist_ok=True)
                Path(draft.name).replace(target)
            finally:
                Path(draft.name).unlink(missing_ok=True)
        self.copied += 1
        return digest.hexdigest()

    def open(self, name: str, sha256: str) -> IO[bytes]:
        path = self.path_of(sha256)
        if not path.exists():
            raise StartupError(f"{path} is missing. Keep a backup in its folder, beside `files/`.")
        if not _is_whole(path):
            raise StartupError(f"{path}, the backup of {name}, is damaged.")
        return path.open("rb")

    def keep_only(self, needed: Collection[str]) -> None:
        for path in (*self.folder.glob("??/*"), *self.folder.glob(".draft-*")):
            if path.name not in needed and re.fullmatch(r"[0-9a-f]{64}|\.draft-\w+", path.name):
                path.unlink()
