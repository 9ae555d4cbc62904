from typing import Any

from cells.models import Location
from lims.accounts.models import User
from lims.records.operations import create


def add_location(user: User, **values: Any) -> Location:
    return create(user, Location(**values))
