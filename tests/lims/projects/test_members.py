from tests.cast import Api, logged_in


def test_a_manager_adds_a_lab_and_a_technician_for_it_and_removes_them_again(cast):
    manager, newcomer, project = logged_in(cast.manager), Api(cast.outsider), f"/projects/{cast.project.pk}"
    manager.post(f"{project}/labs/new/", {"code": "WEST", "name": "West", "time_zone": "Europe/Madrid"})
    west = cast.project.partners.get(lab__code="WEST").lab
    manager.post(f"{project}/members/add/", {"username": "Outsider", "role": "technician", "lab": west.pk})
    assert newcomer.get("cells/").data["count"] == 1

    manager.post(f"/members/{cast.project.memberships.get(user=cast.outsider).pk}/remove/")

    assert newcomer.get("cells/").data["count"] == 0
    latest = Api(cast.auditor).get(f"projects/{cast.project.pk}/history/").json()["results"][0]
    assert (latest["action"], latest["subject"], latest["user"]) == ("removed", "member", "manager")


def test_a_technician_needs_one_of_the_projects_labs(cast):
    member = {"project": cast.project.pk, "username": "outsider", "role": "technician"}
    assert set(Api(cast.manager).post("members/", member).data["errors"]) == {"lab"}


def test_an_unknown_account_is_named_and_the_form_keeps_what_was_typed(cast):
    form = {"username": "nobody-here", "role": "auditor"}
    page = logged_in(cast.manager).post(f"/projects/{cast.project.pk}/members/add/", form)
    assert "There is no account “nobody-here”" in page.text
    assert 'value="nobody-here"' in page.text


def test_a_projects_code_is_unique_in_any_letter_case(cast):
    refusal = Api(cast.admin).post("projects/", {"code": "else", "name": "Again"})
    assert refusal.data["detail"] == "A project with this code exists already."
