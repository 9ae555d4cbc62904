"""A simulated cell on a simulated cycler, for the demo and for tests with known answers."""
