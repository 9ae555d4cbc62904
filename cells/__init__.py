"""Cell types, cells and their inspections."""
