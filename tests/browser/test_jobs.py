"""A job ends while its page is open."""

import pytest
from playwright.sync_api import expect

BADGE = """path => {
    document.querySelector("main").insertAdjacentHTML("beforeend", `<span hx-get="${path}">Queued</span>`);
    htmx.process(document.querySelector("main"));
}"""


@pytest.fixture
def page(served, open_page):
    """With a badge that learns of its job's end on `end_job`, and not by the clock."""
    job = served.get("jobs/", status="done")["results"][0]["id"]
    page = open_page("admin")
    page.evaluate(BADGE, f"/jobs/{job}/status/")
    return page


def end_job(page):
    page.get_by_text("Queued", exact=True).dispatch_event("click")


def test_an_untouched_page_reloads(page):
    with page.expect_event("load"):
        end_job(page)
    expect(page.get_by_text("Queued", exact=True)).to_have_count(0)


def test_what_was_typed_stays_and_the_badge_offers_the_reload(page):
    page.get_by_role("searchbox").fill("SB-0")
    end_job(page)
    expect(page.get_by_role("link", name="Reload")).to_be_visible()
    expect(page.get_by_role("searchbox")).to_have_value("SB-0")


def test_a_slow_link_is_not_cut_off(page):
    held = []
    page.route("**/cells/", lambda route: held.append(route))
    with page.expect_response("**/status/") as ended:
        page.evaluate("""() => {
            location.assign("/cells/");
            document.querySelector("main > [hx-get]").click();
        }""")
    ended.value.finished()
    page.wait_for_timeout(300)
    held[0].continue_()
    page.wait_for_url("**/cells/")
    expect(page.get_by_role("heading", level=1)).to_have_text("Cells")


def test_a_warning_outlasts_the_reload_and_is_then_gone(page):
    page.locator("main").evaluate("""main => main.insertAdjacentHTML("afterbegin",
        `<p class="notice warning" role="status">It went to &lt;B-2&gt;.</p>
        <p class="notice success" role="status">Begun.</p>`)""")
    with page.expect_event("load"):
        end_job(page)
    expect(page.locator("main > [role=status]")).to_have_text(["It went to <B-2>."])
    page.reload()
    expect(page.locator("main > [role=status]")).to_have_count(0)
