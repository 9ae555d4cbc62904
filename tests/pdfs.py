import io

from pypdf import PdfReader


def text_of(pdf):
    """With all white space as single spaces."""
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())
