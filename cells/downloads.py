"""Labels and packing lists as answers, for pages and REST alike."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse

from cells.forms.labels import LabelOptions
from cells.labels import labels_pdf
from cells.models import Shipment
from cells.packing_list import packing_list_pdf
from cells.selection import selected_cells
from lims.files.responses import disposition


def labels_response(request: Any) -> HttpResponse:
    """For the cells that the query's filters select. Raises ValidationError."""
    form = LabelOptions(request.GET, user=request.user)
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    options = {name: value for name, value in form.cleaned_data.items() if value}
    return _pdf(labels_pdf(selected_cells(request), request.build_absolute_uri("/"), **options), "labels")


def packing_list_response(shipment: Shipment) -> HttpResponse:
    return _pdf(packing_list_pdf(shipment), f"packing list {shipment}")


def _pdf(content: bytes, name: str) -> HttpResponse:
    headers = {"Content-Disposition": disposition(f"{name}.pdf", inline=True)}
    return HttpResponse(content, content_type="application/pdf", headers=headers)
