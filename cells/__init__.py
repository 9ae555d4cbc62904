"""Cell types, cells and modules, with their inspections, places, shipments and labels."""
