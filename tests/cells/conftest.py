import pytest

from tests.cells.bench import Bench


@pytest.fixture
def bench(cast):
    return Bench(cast)
