"""The home page: what the user's lab must do now, and what came in last. An auditor's has the reports."""

from collections import Counter
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Q, QuerySet

from cells.models import Cell, CellType, Inspection
from lims.agenda import DAYS_AHEAD, Kind, agenda_of
from lims.pages.navigation import chosen_project
from lims.pages.views import DetailPage
from lims.projects.models import Project, staffed_projects
from protocols.bench.models import Alert
from protocols.matrix.models import Matrix
from protocols.matrix.tables import MATRICES
from protocols.rpt.models import Rpt
from protocols.runs.models import Run
from protocols.testing.models import CellTest
from reports.models import Report
from reports.operations.signing import awaiting_signature
from reports.tables import REPORTS

ROWS = 6
ALERTS_SHOWN = 6
DUTIES_PER_PAGE = 25


def _to_look_at(reports: QuerySet[Report]) -> QuerySet[Report]:
    """Drafts, and issued reports that nothing replaces although their data has changed."""
    revised = Report.objects.filter(replaces=OuterRef("pk"), voided_at=None)
    changed = Q(~Exists(revised), issued_at__isnull=False, last_comparison__changes__gt=0)
    found = reports.filter(Q(state=Report.State.DRAFT) | changed)
    return found.select_related("project", "cell", "cell_type", "shipment").order_by("-pk")[:ROWS]


class Home(DetailPage):
    """`?kind=` and `?lab=` narrow the duties."""

    template_name = "reports/home.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        projects = list(Project.objects.visible_to(self.user))
        chosen = next((one for one in projects if one.pk == chosen_project(self.request)), None)
        simulated = [one for one in ([chosen] if chosen else projects) if one.simulated]
        context |= {"projects": projects, "chosen": chosen, "simulated": simulated}
        if projects and not staffed_projects(self.user).exists():
            self.template_name = "reports/auditor.html"
            issued = REPORTS.visible_to(self.user).exclude(issued_at=None).order_by("-issued_at")
            issued = issued.filter(project=chosen) if chosen else issued
            context["page"] = Paginator(issued, DUTIES_PER_PAGE).get_page(self.request.GET.get("page"))
            return super().get_context_data(**context)
        return super().get_context_data(**context | self.of_the_lab(chosen))

    def of_the_lab(self, project: Project | None) -> dict[str, Any]:
        def standing(model: Any) -> Any:
            own = {model.project_path: project.pk} if project else {}
            return model.objects.visible_to(self.user).filter(voided_at=None, **own)

        duties, kind, lab = agenda_of(self.user), self.request.GET.get("kind"), self.request.GET.get("lab")
        duties = [duty for duty in duties if not project or duty.project in (None, project)]
        labs = sorted({duty.lab for duty in duties if duty.lab}, key=str)
        duties = [duty for duty in duties if not lab or (duty.lab and str(duty.lab.pk) == lab)]
        going_on = Alert.objects.concerning(self.user).open().select_related("lab", "acknowledged_by")
        alerts = sorted(
            going_on, key=lambda one: (bool(one.acknowledged_at), Alert.Kind.values.index(one.kind))
        )
        counts = Counter(duty.kind for duty in duties)
        shown = [duty for duty in duties if not kind or duty.kind == kind]
        return {
            "has_cell_types": CellType.objects.visible_to(self.user).exists(),
            "page": Paginator(shown, DUTIES_PER_PAGE).get_page(self.request.GET.get("page")),
            "alerts": alerts[:ALERTS_SHOWN],
            "more_alerts": len(alerts[ALERTS_SHOWN:]),
            "days_ahead": DAYS_AHEAD,
            "kinds": [(one, counts[one]) for one in Kind if counts[one]],
            "labs": labs,
            "counts": {
                "overdue": sum(duty.is_overdue for duty in duties),
                "cells": standing(Cell).count(),
                "tests": standing(CellTest).filter(ended_at=None).count(),
                "to_review": standing(Rpt).filter(review=Rpt.Review.PENDING, cell__past=False).count(),
                "flagged": standing(Inspection).exclude(flags=[]).count(),
            },
            "to_sign": awaiting_signature(self.user).select_related("project", "cell", "created_by")[
                : 2 * ROWS
            ],
            "own_reports": _to_look_at(standing(Report).filter(authors__contains=[self.user.pk])),
            "matrices": MATRICES.filter(
                pk__in=list(standing(Matrix).order_by("-pk").values_list("pk", flat=True)[: 2 * ROWS])
            ),
            "runs": standing(Run).with_flags().order_by("-job_id")[:ROWS],
        }
