from protocols.runs.models.files import DataFile, InstrumentMapping, Upload
from protocols.runs.models.runs import Cycle, Pulse, Run

__all__ = ["Cycle", "DataFile", "InstrumentMapping", "Pulse", "Run", "Upload"]
