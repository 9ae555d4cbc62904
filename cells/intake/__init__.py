"""A lab's own spreadsheet of cells and inspections: its columns, what a row means, and the import."""
