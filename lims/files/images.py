"""Checks that an upload is a picture, and makes its thumbnail."""

import io
from dataclasses import dataclass
from typing import IO

from PIL import Image, ImageOps

from lims.files.models import StoredFile
from lims.files.operations import store

MAX_BYTES = 50 * 2**20
MAX_PIXELS = 80_000_000
THUMBNAIL_PIXELS = (900, 900)  # sharp at a third of a printed page's width
MEDIA_TYPES = {"JPEG": "image/jpeg", "MPO": "image/jpeg", "PNG": "image/png", "WEBP": "image/webp"}


@dataclass(frozen=True)
class Picture:
    original: IO[bytes]
    media_type: str
    thumbnail: bytes

    def keep(self) -> tuple[StoredFile, StoredFile]:
        return store(self.original), store(io.BytesIO(self.thumbnail))


def open_picture(content: IO[bytes]) -> Picture:
    """Raises ValueError with the rest of a sentence that begins with the file's name."""
    if content.seek(0, io.SEEK_END) > MAX_BYTES:
        raise ValueError(f"is larger than {MAX_BYTES // 2**20} MiB.")
    content.seek(0)
    too_large = ValueError(f"has more than {MAX_PIXELS // 10**6} megapixels.")
    try:
        image = Image.open(content, formats=["JPEG", "PNG", "WEBP"])
        if image.width * image.height <= MAX_PIXELS:
            return Picture(content, MEDIA_TYPES[image.format or ""], _thumbnail(image))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError) as error:
        raise ValueError("is not a whole JPEG, PNG or WebP picture.") from error
    raise too_large


def _thumbnail(image: Image.Image) -> bytes:
    if image.mode.startswith("I"):  # 16-bit grey, which a plain conversion would clip to white
        image = image.convert("I").point(lambda value: value / 256).convert("L")
    image.thumbnail(THUMBNAIL_PIXELS)
    upright = ImageOps.exif_transpose(image).convert("RGBA")
    output = io.BytesIO()
    on_white = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright)
    on_white.convert("RGB").save(output, "JPEG", quality=85)
    return output.getvalue()
