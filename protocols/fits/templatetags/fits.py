from collections.abc import Sequence
from typing import Any

from django import template
from django.db.models import Q
from django.utils.html import format_html

from cells.models import Cell
from protocols.fits import tables
from protocols.fits.fittings import has_something_to_fit
from protocols.fits.jobs import failed_fit, pending_fits
from protocols.fits.models import CHECKS, IS_FIT
from protocols.fits.reading import FITS, Fits, Spectrum
from protocols.rpt.models import Rpt
from protocols.rpt.pivots import Pivot
from protocols.runs.models import Run
from protocols.runs.updates import failed_update, pending_jobs

register = template.Library()


@register.filter
def spectrum_table(spectra: Sequence[Spectrum]) -> Pivot:
    return tables.spectrum_table(
        spectra, lambda one: format_html('<a href="{}">{}</a>', one.get_absolute_url(), one.name)
    )


@register.filter
def has_fits(cell: Cell) -> bool:
    return cell.results.filter(IS_FIT).exists()


@register.inclusion_tag("runs/_updating.html")
def fitting_notice(cell: Cell) -> dict[str, Any]:
    job = pending_jobs([cell]).last() or pending_fits([cell]).last()
    return {"cell": cell, "job": job, "failed": None if job else failed_update(cell) or failed_fit(cell)}


@register.inclusion_tag("fits/_panel.html")
def fits_panel(record: Rpt | Run) -> dict[str, Any]:
    if isinstance(record, Run) and not has_something_to_fit(record):
        return {}
    own = (
        FITS.filter(rpt=record)
        if isinstance(record, Rpt)
        else FITS.filter(Q(files__contains=[{"run": record.pk}]) | Q(topic__startswith=CHECKS))
    )
    return {"cell": record.cell, "fits": Fits(record.cell, own), "job": pending_fits([record.cell]).last()}
