"""Cellbook's settings, command and runtime, and what every app stands on."""
