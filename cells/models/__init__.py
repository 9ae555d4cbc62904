from cells.models.cells import Cell, LocalId
from cells.models.imports import CellImport
from cells.models.inspections import Inspection, Photo
from cells.models.locations import Location
from cells.models.modules import Slot
from cells.models.moves import Move
from cells.models.sensors import SensorCheck
from cells.models.shipments import Shipment, ShipmentItem
from cells.models.types import CellType, TypeDocument

__all__ = [
    "Cell",
    "CellImport",
    "CellType",
    "Inspection",
    "LocalId",
    "Location",
    "Move",
    "Photo",
    "SensorCheck",
    "Shipment",
    "ShipmentItem",
    "Slot",
    "TypeDocument",
]
