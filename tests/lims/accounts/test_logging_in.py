import re

import pytest
from django.test import Client

from lims.accounts import first_administrator
from lims.accounts.models import User
from tests.cast import PASSWORD, Api, logged_in


def log_in(name, password=PASSWORD, **form):
    return Client().post("/login/", {"username": name, "password": password, **form})


def test_the_name_is_taken_in_any_letter_case(cast):
    assert log_in("Technician").status_code == 302


def test_five_wrong_passwords_lock_that_account_out_and_no_other(cast):
    for name in ("manager", "Manager", "MANAGER", "manager ", "manager"):
        log_in(name, "wrong")
    assert log_in("manager").status_code == 429
    assert log_in("auditor").status_code == 302


def test_a_password_link_lifts_the_lock_out_and_works_once(cast):
    for _ in range(5):
        log_in("manager", "wrong")
    link = logged_in(cast.admin).post(f"/users/{cast.manager.pk}/password-link/").context["link"]
    client, chosen = Client(), "another long password"
    client.post(client.get(link).url, {"new_password1": chosen, "new_password2": chosen})

    assert log_in("manager", chosen).status_code == 302
    assert not Client().get(link).context["validlink"]


def test_logging_in_leads_to_no_other_site(cast):
    assert log_in("manager", next="https://elsewhere.example/").url == "/"


@pytest.mark.django_db
def test_only_the_printed_link_creates_the_first_administrator_and_only_once(client):
    form = {"username": "first", "password": PASSWORD, "password_again": PASSWORD}
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assert client.post("/setup/?key=guess", form).status_code == 403
    weak = client.post(
        first_administrator.link(), form | {"password": "password", "password_again": "password"}
    )
    assert "too common" in weak.text

    assert client.post(first_administrator.link(), form).url == "/"

    assert Client().post(first_administrator.link(), form | {"username": "second"}).status_code == 404
    assert list(User.objects.values_list("username", "is_superuser")) == [("first", True)]


def test_the_last_administrator_stays(cast):
    refusal = Api(cast.admin).patch(f"users/{cast.admin.pk}/", {"is_administrator": False})
    assert "last active administrator" in refusal.data["detail"]
    assert User.objects.get(pk=cast.admin.pk).is_superuser


def test_an_administrator_opens_an_account_on_a_page(cast):
    page = logged_in(cast.admin).post("/users/add/", {"username": "new", "is_active": "on"})
    assert re.search(r"/password/\w+/", page.text)
    assert not User.objects.get(username="new").has_usable_password()


def test_the_password_page_lists_its_rules(cast):
    assert "<li>Your password" in logged_in(cast.auditor).get("/account/password/").text
