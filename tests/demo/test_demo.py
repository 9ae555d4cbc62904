import io
import re

import pytest
from django.core.management import CommandError, call_command

from tests.installation import Installation, eventually


def test_the_demo_prints_log_ins_that_work_and_imports_its_simulated_files(tmp_path):
    with Installation(tmp_path / "demo").serving(command="demo") as demo:
        password = eventually(lambda: re.search(r"auditor +(\S+)", demo.log.read_text()))[1]
        demo.http.get(f"{demo.url}/login/")
        form = {
            "username": "auditor",
            "password": password,
            "csrfmiddlewaretoken": demo.http.cookies["csrftoken"],
        }
        assert "simulated" in demo.http.post(f"{demo.url}/login/", form).text.lower()

        files = [demo.finished(f"data-files/{file['id']}/") for file in demo.get("data-files/")["results"]]

        assert all(file["status"] == "done" or file["needs_mapping"] for file in files)
        runs = demo.get("runs/")["results"]
        assert {run["format"] for run in runs} >= {"maccor", "arbin", "bitrode", "biologic"}
        assert [(run["name"], run["warnings"]) for run in runs if run["warnings"] or run["flags"]] == []


def test_the_demo_refuses_an_installation_with_other_data(cast):
    with pytest.raises(CommandError, match="holds other data"):
        call_command("fill_demo", stdout=io.StringIO())
