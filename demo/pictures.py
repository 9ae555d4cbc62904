"""Drawings that stand in for photographs, and say so."""

import io

from django.core.files.base import ContentFile
from PIL import Image, ImageDraw

from cells.models import Cell

METAL, EDGE, INK = "#c9ced6", "#8b93a1", "#2b3440"


def drawing(cell: Cell, view: str) -> ContentFile[bytes]:
    image = Image.new("RGB", (600, 400), "#eef1f4")
    pen = ImageDraw.Draw(image)
    if cell.cell_type.is_round:
        if view == "top":
            pen.ellipse((190, 80, 410, 300), METAL, EDGE, 4)
            pen.ellipse((265, 155, 335, 225), "white", EDGE, 3)
        else:
            pen.rounded_rectangle((90, 130, 510, 250), 14, METAL, EDGE, 4)
    elif view == "side":
        pen.rectangle((60, 187, 130, 193), EDGE)
        pen.rounded_rectangle((120, 175, 530, 205), 12, METAL, EDGE, 3)
    else:
        pen.rectangle((60, 115, 130, 160), "#c98a4b")
        pen.rectangle((60, 220, 130, 265), EDGE)
        pen.rounded_rectangle((120, 80, 530, 300), 16, METAL, EDGE, 4)
        if view == "damage":
            pen.ellipse((460, 240, 510, 280), EDGE, "#a3201a", 4)
    pen.text((300, 355), f"{cell.serial} · simulated picture", INK, anchor="mm", font_size=26)
    output = io.BytesIO()
    image.save(output, "PNG")
    return ContentFile(output.getvalue(), f"{cell.serial} {view}.png")
