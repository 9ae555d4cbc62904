import pytest

from tests.cast import Api, as_file


@pytest.fixture
def api(cast):
    return Api(cast.technician)


@pytest.fixture
def send(cast, api, work):
    """Uploads a file over REST, lets the worker run, and gives the data file as the API then shows it."""

    def sent(content, name="test.csv", **fields):
        fields = fields if "project" in fields else {"cell": cast.cell.pk} | fields
        response = api.post("data-files/", {"file": as_file(content, name), **fields}, format="multipart")
        assert response.status_code == 202, response.data
        work()
        return api.get(f"data-files/{response.data['id']}/").json()

    return sent


@pytest.fixture
def runs(api):
    """The standing runs, oldest first."""
    return lambda **filters: api.get("runs/", {"ordering": "id", **filters}).json()["results"]
