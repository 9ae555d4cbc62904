"""What a label's QR code holds: an address for a phone to open, or for a scanner to type into any ID box."""

from urllib.parse import parse_qs, urlsplit

from django.urls import reverse


def scan_path(project_id: int, serial: str) -> str:
    return reverse("search", query={"project": project_id, "q": serial})


def read_scan(text: str) -> tuple[int, str] | None:
    """The project and the serial, whatever name the server had when the label was printed."""
    try:
        address = urlsplit(text)
    except ValueError:
        return None
    query = parse_qs(address.query)
    project, serial = query.get("project", [""])[0], query.get("q", [""])[0]
    if address.path.endswith(reverse("search")) and project.isdecimal() and len(project) < 19:
        return int(project), serial.replace("\0", "")
    return None
