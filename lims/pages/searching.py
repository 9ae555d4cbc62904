"""One search through several lists, each by its own search box."""

import re
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import resolve, reverse

LISTS = (
    *("cells", "reports", "shipments", "instruments", "tests", "data-files"),
    *("cell-types", "protocols", "matrices", "samples", "comments"),
)
MOST_SHOWN = 8
MAX_LENGTH = 200


class Hits(NamedTuple):
    title: str
    url: str  # of the list with all of them
    records: list[Any]
    has_more: bool


def search(request: HttpRequest, text: str) -> list[Hits]:
    """If nothing has these words, they may be an ID with other signs between them: CS2 37 for CS2_37."""
    spellings = dict.fromkeys([text, *(re.sub("[ _-]+", sign, text) for sign in "_-")])
    return next((found for one in spellings if (found := _hits(request, one))), [])


def _hits(request: HttpRequest, text: str) -> list[Hits]:
    found = []
    for route in LISTS if 0 < len(text) <= MAX_LENGTH else ():
        view = resolve(reverse(route)).func.view_class()  # type: ignore[attr-defined]
        view.setup(request)
        records = list(view.filterset_class({"q": text}, view.rows(), request=request).qs[: MOST_SHOWN + 1])
        if records:
            url = reverse(route, query={"q": text})
            found.append(Hits(view.get_title(), url, records[:MOST_SHOWN], len(records) > MOST_SHOWN))
    return found
