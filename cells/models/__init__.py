from cells.models.cells import Cell
from cells.models.inspections import Inspection, Photo
from cells.models.types import CellType

__all__ = ["Cell", "CellType", "Inspection", "Photo"]
