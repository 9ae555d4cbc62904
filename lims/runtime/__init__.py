"""Starts and stops the processes of an installation. Imported before Django is set up."""


class StartupError(Exception):
    """A reason not to go on, in one line for whoever typed the command."""
