from django.test import Client

from lims.accounts.models import ApiToken
from lims.accounts.operations import change_account
from tests.cast import Api, logged_in


def test_a_token_is_shown_once_and_kept_only_as_a_hash(cast):
    client = logged_in(cast.technician)
    secret = client.post("/account/", {"label": "Bench", "scope": "full"}).context["secret"]

    assert Client().get("/api/v1/cells/", headers={"Authorization": f"Token {secret}"}).json()["count"] == 1
    assert secret not in client.get("/account/").text
    assert secret not in str([*ApiToken.objects.values(), *ApiToken.pgh_event_model.objects.values()])


def test_a_revoked_token_is_refused(cast):
    api = Api(cast.technician)
    logged_in(cast.technician).post(f"/tokens/{api.token.pk}/revoke/")
    refusal = api.get("cells/")
    assert (refusal.status_code, refusal.data["detail"]) == (
        401,
        "This token is unknown or has been revoked.",
    )


def test_the_tokens_of_an_inactive_account_stop_working(cast):
    api = Api(cast.technician)
    change_account(cast.admin, cast.technician, is_active=False)
    assert api.get("cells/").status_code == 401
