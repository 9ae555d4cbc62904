from collections.abc import Iterator
from contextlib import contextmanager

from lims.accounts.models import User
from lims.locks import lock_until_commit
from lims.records.operations import acting


@contextmanager
def changing_cells(user: User, *project_ids: int, reason: str = "") -> Iterator[None]:
    """One transaction, alone among those that change the cells of these projects.

    One cell's change reaches its lot, its module and its shipment, so locks on single rows would be taken
    in no fixed order. Read each record again inside, with `locked`.
    """
    with acting(user, reason.strip()):
        for project_id in sorted(set(project_ids)):
            lock_until_commit(f"cells of project {project_id}")
        yield
