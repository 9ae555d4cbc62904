from cells.api.exports import Exportable
from cells.models import SensorCheck
from cells.operations import sensors as operations
from cells.tables.inspections import SENSOR_CHECKS, SensorCheckFilters, SensorCheckTable
from lims.api.serializers import FlagSerializer, RecordSerializer
from lims.api.views import Correctable, Creatable, RecordViewSet, Voidable


class SensorCheckSerializer(RecordSerializer):
    flags = FlagSerializer(many=True, read_only=True)
    set_once = ("cell", "sensor")

    class Meta:
        model = SensorCheck
        fields = "__all__"


class SensorCheckViewSet(Exportable, Creatable, Correctable, Voidable, RecordViewSet):
    """Readings of built-in sensors, and their drift since each sensor's earliest check."""

    queryset = SENSOR_CHECKS
    serializer_class = SensorCheckSerializer
    filterset_class = SensorCheckFilters
    table_class = SensorCheckTable
    create_operation = operations.record_sensor_check
    correct_operation = operations.correct_sensor_check
    void_operation = operations.void_sensor_check
