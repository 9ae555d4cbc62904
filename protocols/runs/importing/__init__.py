"""What the worker does with data files. Callers hold the lock of the cell, so nothing here races."""
