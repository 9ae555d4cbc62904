"""Hands out the uploader script, its set-up steps, and a token that can only upload."""

from importlib.resources import files
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator
from django.views import View
from django.views.decorators.cache import never_cache

from lims.accounts.models import ApiToken
from lims.accounts.operations import issue_token
from lims.files.responses import disposition
from lims.pages.forms import PageForm
from lims.pages.views import FormPage
from lims.projects.models import Project, staffed_projects

SCRIPT = "cellbook_upload.py"


class TestPcForm(PageForm):
    project = forms.ModelChoiceField(Project.objects.all())
    label = forms.CharField(label="Name of the PC", max_length=100, help_text="Such as “Maccor, room 12”.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("project", pk__in=staffed_projects(self.user))
        self.preselect_only_choice("project")


@method_decorator(never_cache, name="dispatch")
class TestPcs(FormPage):
    template_name = "runs/test_pcs.html"
    form_class = TestPcForm
    title = "Test PCs"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            server=self.request.build_absolute_uri("/"),
            tokens=self.user.tokens.filter(scope=ApiToken.Scope.UPLOAD),
            may_upload=staffed_projects(self.user).exists(),
            **context,
        )

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        _, secret = issue_token(self.user, values["label"], ApiToken.Scope.UPLOAD)
        return self.render_to_response(self.get_context_data(secret=secret, project=values["project"]))


class UploaderScript(View):
    def get(self, request: HttpRequest) -> HttpResponse:
        source = files("protocols.runs").joinpath(SCRIPT).read_bytes()
        return HttpResponse(source, "text/x-python", headers={"Content-Disposition": disposition(SCRIPT)})
