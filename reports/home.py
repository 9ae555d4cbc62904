"""The home page: what needs someone's attention, and what came in last."""

from typing import Any

from cells.models import Cell, CellType, Inspection, Shipment
from lims.jobs.models import Status
from lims.pages.views import DetailPage
from lims.projects.models import Project
from protocols.runs.models import DataFile, Run

ROWS = 8


class Home(DetailPage):
    template_name = "reports/home.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        def standing(model: Any) -> Any:
            return model.objects.visible_to(self.user).filter(voided_at=None)

        files = standing(DataFile).filter(superseded_by=None)
        failed = files.filter(job__status=Status.FAILED)
        flagged = standing(Inspection).exclude(flags=[])
        return super().get_context_data(
            projects=Project.objects.visible_to(self.user),
            has_cell_types=CellType.objects.visible_to(self.user).exists(),
            counts={
                "cells": standing(Cell).count(),
                "runs": standing(Run).count(),
                "due": standing(Cell).exclude(inspection_due_on=None).count(),
                "in_transit": Shipment.objects.visible_to(self.user).filter(status="dispatched").count(),
                "flagged": flagged.count(),
                "failed": failed.count(),
                "inbox": files.filter(cell=None).count(),
            },
            flagged=flagged.select_related("cell")[:ROWS],
            failed=failed.select_related("cell", "job")[:ROWS],
            runs=standing(Run).select_related("cell__cell_type").order_by("-job_id")[:ROWS],
            **context,
        )
