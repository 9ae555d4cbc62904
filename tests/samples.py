"""Real public cycler files, kept outside the repository in ../shared/samples."""

import json
from functools import cache
from pathlib import Path

import pytest

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"
ABSENT = "the public sample files are not in ../shared/samples"


@cache
def manifest() -> dict[str, dict]:
    """The manifest's entries by path; empty without the samples."""
    listing = SAMPLES / "manifest.json"
    if not listing.exists():
        return {}
    return {entry["path"]: entry for entry in json.loads(listing.read_text(encoding="utf-8"))}


def sample(path: str) -> Path:
    """The sample file at `path`, such as "maccor/maccor.csv". Skips the test without the samples."""
    if not manifest():
        pytest.skip(ABSENT)
    return SAMPLES / path


def expected(path: str) -> dict:
    """The right answers for a sample: its `expect` object in the manifest."""
    sample(path)
    return manifest()[path]["expect"]
