"""The temporary files and the memory of one analysis."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Records beyond this go to disk, so that a test of any length is analysed in the same memory.
MEMORY_BYTES = 320 * 2**20


class Workspace:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = 0
        self._free_bytes = MEMORY_BYTES

    def new_path(self, suffix: str = "") -> Path:
        self._files += 1
        return self._folder / f"{self._files}{suffix}"

    def named(self, path: Path, suffix: str) -> Path:
        """The same file under a name that ends in `suffix`."""
        link = self.new_path(suffix)
        try:
            link.symlink_to(path.resolve())
        except OSError:  # Windows keeps links for administrators
            shutil.copyfile(path, link)
        return link

    def reserve(self, size_bytes: int) -> bool:
        """Whether that much more may stay in memory."""
        if size_bytes > self._free_bytes:
            return False
        self._free_bytes -= size_bytes
        return True


@contextmanager
def open_workspace() -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory(prefix="cyclerdata-") as folder:
        yield Workspace(Path(folder))
