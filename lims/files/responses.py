import re
from itertools import chain

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from lims.files.models import StoredFile
from lims.files.operations import read


def safe_name(name: str) -> str:
    """A user's text as a file name, with no folder and no control character."""
    return re.sub(r'[\x00-\x1f\x7f-\x9f/\\:*?"<>|]', "_", name).strip(" .")[-200:] or "file"


def disposition(name: str, *, inline: bool = False) -> str:
    return str(content_disposition_header(not inline, safe_name(name)))


def download(stored: StoredFile, name: str, *, show_as: str = "") -> StreamingHttpResponse:
    """An attachment, unless `show_as` names a media type that Cellbook has checked the content to be."""
    blocks = read(stored)
    return StreamingHttpResponse(
        chain([next(blocks)], blocks),  # a missing file must fail before the headers promise it
        content_type=show_as or "application/octet-stream",
        headers={
            "Content-Length": stored.size,
            "Content-Disposition": disposition(name, inline=bool(show_as)),
            "Cache-Control": "private",
            "ETag": f'"{stored.sha256}"',
        },
    )
