"""Draft, checked, approved. The worker then issues it."""

from django.conf import settings
from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from lims.accounts.models import User
from lims.projects.models import Role, projects_for, staffed_projects
from lims.records.operations import acting, locked
from reports.models import Report, Signature, name_of
from reports.operations.drafting import queue, require_unapproved

Meaning = Signature.Meaning


def authorise_signature(user: User, report: Report, meaning: str) -> None:
    if meaning == Meaning.CHECKED:
        report.project.require_staff(user)
        if report.project.separate_checker and user.pk in report.authors:
            raise PermissionDenied(f"In {report.project}, someone other than its authors checks a report.")
        return
    report.project.require_manager(user)
    if user.pk in report.authors:
        raise PermissionDenied("An author cannot approve their own report; another manager must.")


def approvers_of(report: Report) -> list[User]:
    """The project's managers who may approve it; if there is none, the administrators who may."""
    others = User.objects.filter(is_active=True).exclude(pk__in=report.authors).order_by("username")
    managers = others.filter(memberships__project=report.project, memberships__role=Role.MANAGER)
    return list(managers) or list(others.filter(is_superuser=True))


def awaiting_signature(user: User) -> QuerySet[Report]:
    """Checked reports that `user` may approve, and drafts in projects where an author cannot check."""
    to_approve = Q(state=Report.State.CHECKED, project__in=projects_for(user, Role.MANAGER))
    to_check = Q(state=Report.State.DRAFT, project__in=staffed_projects(user), project__separate_checker=True)
    reports: QuerySet[Report] = Report.objects.visible_to(user).filter(to_approve | to_check, voided_at=None)
    return reports.exclude(file=None).exclude(authors__contains=[user.pk])


def sign(
    request: HttpRequest, user: User, report: Report, meaning: str, password: str, content_sha256: str = ""
) -> Report:
    """A wrong password counts towards the log-in's lock-out. `content_sha256` names what the signer read."""
    authorise_signature(user, report, meaning)
    if authenticate(request, username=user.username, password=password) != user:
        raise ValidationError({"password": "This is not your password."})
    return add_signature(user, report, meaning, content_sha256, request.build_absolute_uri("/"))


def add_signature(
    user: User, report: Report, meaning: str, content_sha256: str = "", site: str = ""
) -> Report:
    """For a user whose password has just been checked. `site` is the server's address, for the QR code."""
    with acting(user):
        authorise_signature(user, report := locked(report), meaning)
        require_unapproved(report)
        if not report.content:
            raise ValidationError("The report is still being made; read it first.")
        if content_sha256 not in ("", report.content.sha256):
            raise ValidationError("The report has been changed since you opened it; read it again.")
        if (report.state == Report.State.DRAFT) != (meaning == Meaning.CHECKED):
            raise ValidationError(
                "It must be checked first." if meaning == Meaning.APPROVED else "It is checked already."
            )
        Signature.objects.create(
            report=report, meaning=meaning, name=name_of(user), content=report.content, created_by=user
        )
        report.state, report.site = meaning, (settings.SITE_URL or site).rstrip("/")
        return queue(user, report)
