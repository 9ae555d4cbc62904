"""What is computed from a series. Discharge current is positive, and units are in the names."""
