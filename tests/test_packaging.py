"""An installed Cellbook runs the whole path outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cycler_files import arbin
from tests.installation import Installation
from tests.pdfs import text_of

CHECKOUT = Path(__file__).resolve().parents[1]


def uv(*arguments):
    if not shutil.which("uv"):
        pytest.skip("uv is not installed")
    environment = {"UV_SYSTEM_CERTS": "1"} | os.environ
    subprocess.run(["uv", "--quiet", *arguments], cwd=CHECKOUT, env=environment, check=True)


def wheel(folder):
    uv("build", "--out-dir", folder)  # by way of the source archive
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is no git checkout")
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installation_runs_from_upload_to_pdf(tmp_path, source):
    environment, versions = tmp_path / "environment", tmp_path / "versions.txt"
    uv("export", "--frozen", "--no-emit-project", "--no-hashes", "--output-file", versions)
    uv("venv", "--python", sys.executable, environment)
    uv("pip", "install", "--python", environment, "--constraint", versions, source(tmp_path))

    with Installation(tmp_path / "data", [environment / "bin" / "lims"]).serving() as lab:
        lab.add_administrator()
        assert "3.750 Ah" in text_of(lab.walk_the_path(arbin(2, current_a=1.875)))
        assert "Log in" in lab.http.get(f"{lab.url}/").text
        for asset in ("cellbook/cellbook.css", "plotly/plotly.min.js"):
            assert lab.http.get(f"{lab.url}/static/{asset}").ok
    shutil.rmtree(environment)
