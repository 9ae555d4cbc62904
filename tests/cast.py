"""The fixed cast: one project with two partner labs, one account for each role, and one cell."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from PIL import Image
from rest_framework.test import APIClient

from cells.operations.cells import register_cell
from cells.operations.types import define_cell_type
from lims.accounts.operations import issue_token, open_account
from lims.jobs import operations as jobs
from lims.jobs.models import Job, Status
from lims.projects.operations import add_member, create_lab, create_project

PASSWORD = "a long bench password"


class Cast:
    """`technician` works at `north`, where the cell is; `colleague` is a technician at `south`.

    `outsider` manages another project.
    """

    def __init__(self):
        self.admin = open_account(None, username="admin", is_superuser=True, password=PASSWORD)
        self.project = create_project(self.admin, code="HUSH-P", name="Hush programme")
        self.north = create_lab(self.admin, self.project, code="HUSH-N", name="Hush north")
        self.south = create_lab(self.admin, self.project, code="HUSH-S", name="Hush south")
        self.elsewhere = create_project(self.admin, code="ELSE", name="Another programme")
        self.manager = self._member("manager", self.project, "manager")
        self.technician = self._member("technician", self.project, "technician", self.north)
        self.colleague = self._member("colleague", self.project, "technician", self.south)
        self.auditor = self._member("auditor", self.project, "auditor")
        self.outsider = self._member("outsider", self.elsewhere, "manager")
        self.cell_type = define_cell_type(
            self.manager,
            project=self.project,
            code="HUSH-T",
            nominal_capacity_ah=2.0,
            voltage_min_v=3.0,
            voltage_max_v=4.2,
            nominal_weight_g=100.0,
            weight_tolerance_g=2.0,
        )
        self.cell = self.new_cell("HUSH-1")

    def _member(self, name, project, role, lab=None):
        account = open_account(self.admin, username=name, password=PASSWORD)
        add_member(self.admin, project, name, role, lab)
        return account

    def new_cell(self, serial, **values):
        values = {"cell_type": self.cell_type, "lab": self.north} | values
        return register_cell(self.manager, self.project, serial=serial, **values)


class Api(APIClient):
    """A REST client with a real token. Paths are relative to /api/v1/."""

    def __init__(self, user, scope="full"):
        super().__init__()
        self.token, secret = issue_token(user, "Tests", scope)
        self.credentials(HTTP_AUTHORIZATION=f"Token {secret}")

    def request(self, **request):
        if not request["PATH_INFO"].startswith("/"):
            request["PATH_INFO"] = f"/api/v1/{request['PATH_INFO']}"
        return super().request(**request)


def logged_in(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def run_queued_jobs():
    while job := Job.objects.filter(status=Status.QUEUED).order_by("pk").first():
        jobs.run(job.pk)


def as_file(content, name="test.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def picture(colour="grey", name="cell.png"):
    content = io.BytesIO()
    Image.new("RGB", (640, 480), colour).save(content, "PNG")
    return as_file(content.getvalue(), name)


def body_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content
