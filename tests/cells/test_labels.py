import pytest

from tests.cast import logged_in
from tests.cells.bench import pdf_pages, scanned

MM = 72 / 25.4


def test_a_label_shows_the_ids_and_its_code_opens_the_cell(bench, cast):
    cell = cast.new_cell("<i>Ä&7 #1/?", lot="L1", local_id="N-5")
    cast.new_cell("OTHER", manufacturer_id=cell.serial)
    (page,) = pdf_pages(bench.api.get("cells/labels/", {"id": cell.pk, "layout": "roll"}).content)
    assert (page.mediabox.width, page.mediabox.height) == pytest.approx((50 * MM, 25 * MM))
    assert all(text in "".join(page.extract_text().split()) for text in ("<i>Ä&7#1/?", "LotL1", "HUSH-N:N-5"))
    (address,) = scanned(page)
    assert bench.pages.get(address).url == cell.get_absolute_url()  # by a phone
    assert bench.pages.get("/search/", {"q": address}).url == cell.get_absolute_url()  # by a scanner
    assert logged_in(cast.outsider).get(address).url.startswith("/cells/?q=")


def test_a_projects_labels_fill_sheets_from_the_first_free_place(bench, cast):
    for serial in ("A", "B"):
        cast.new_cell(serial)
    for client, address in ((bench.api, "cells/labels/"), (bench.pages, "/cells/labels/")):
        pages = pdf_pages(client.get(address, {"project": cast.project.pk, "skip": 22}).content)
        assert [sorted(code.split("q=")[1] for code in scanned(page)) for page in pages] == [
            ["A", "B"],
            ["HUSH-1"],
        ]
        assert pages[0].mediabox.height == pytest.approx(297 * MM)


def test_a_request_that_cannot_be_printed_says_why(bench, cast):
    for query, complaint in (
        ({"layout": "huge"}, "layout"),
        ({"skip": 24}, "At most 23"),
        ({"q": "nothing"}, "No cell matches"),
        ({"id": "x"}, "numbers of records"),
        ({"project": cast.elsewhere.pk}, "project"),
    ):
        answer = bench.api.get("cells/labels/", query)
        assert (answer.status_code, complaint in answer.json()["detail"]) == (400, True), query
