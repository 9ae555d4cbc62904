"""Every method that a module of `cyclerdata.metrics` declares."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

from cyclerdata import metrics
from cyclerdata.metrics.result import Method


def declared_methods() -> Iterator[Method]:
    for found in pkgutil.walk_packages(metrics.__path__, f"{metrics.__name__}."):
        for value in vars(import_module(found.name)).values():
            members = value.values() if isinstance(value, dict) else (value,)
            yield from (member for member in members if isinstance(member, Method))
