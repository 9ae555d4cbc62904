"""A simulated lab, built through the same operations as a real one."""
