from typing import Any

from django.http import HttpResponse

from cells.forms.cells import SensorCheckForm
from cells.models import Cell, SensorCheck
from cells.operations import sensors as operations
from cells.tables.inspections import SENSOR_CHECKS, SensorCheckFilters, SensorCheckTable
from lims.pages.views import ActionPage, DetailPage, EditPage, ListPage, VoidPage


class SensorCheckList(ListPage):
    queryset = SENSOR_CHECKS
    table_class = SensorCheckTable
    filterset_class = SensorCheckFilters
    when_empty = "List the sensors on the cell type, then open a cell and choose Check a sensor."


class SensorCheckDetail(DetailPage):
    queryset = SENSOR_CHECKS
    template_name = "cells/sensor_check.html"


class SensorCheckAdd(ActionPage):
    model = Cell
    form_class = SensorCheckForm
    form_takes_record = True
    title = "Check a sensor of {record}"
    explanation = "A sensor's earliest check is its initial calibration."
    submit_again = "Save and next sensor"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        check = operations.record_sensor_check(self.user, self.record, **values)
        flags = " ".join(flag["message"] for flag in check.flags)
        return self.finish(check, f"Check of {check.sensor} saved.", warning=flags)


class SensorCheckEdit(EditPage):
    model = SensorCheck
    form_class = SensorCheckForm
    title = "Correct the check of {record}"
    operation = operations.correct_sensor_check


class SensorCheckVoid(VoidPage):
    model = SensorCheck
    title = "Void the check of {record}"
    operation = operations.void_sensor_check
