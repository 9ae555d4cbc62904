import pytest

from specifications.operations import write_specification
from specifications.verdicts import Assessment


@pytest.fixture
def assess(cast, work):
    """Of the lot L, against a new specification with these limits."""

    def assessed(*limits):
        name = f"Limits {cast.project.specifications.count()}"
        version = write_specification(cast.manager, cast.cell_type, name, [*limits]).latest
        work()
        return Assessment(version, "L")

    return assessed
