"""The logo in Word. python-docx reads only a JPEG with a JFIF or Exif header, so its size is read here."""

import struct

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.shape import CT_Inline
from docx.shared import Emu, Inches

from ilfkit.documents.formats.word.elements import Xml, element
from ilfkit.documents.formats.word.file import WordFile
from ilfkit.documents.look import Logo
from ilfkit.plugin_api.errors import refuse

_TALLEST = Inches(0.45)
_WIDEST = Inches(2)
#: The markers of the segments that give a JPEG's size, one for each way of encoding it.
_START_OF_FRAME = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def logo_run(file: WordFile, logo: Logo) -> Xml:
    """A tab, and then the picture."""
    try:
        width, height = _png_size(logo.data) if logo.format == "png" else _jpeg_size(logo.data)
        scale = min(_TALLEST / height, _WIDEST / width)
    except (struct.error, ZeroDivisionError) as error:
        raise refuse("the logo can't be read", "Save it again as a PNG or JPEG picture.") from error
    name = f"image1.{logo.format}"
    size = Emu(round(scale * width)), Emu(round(scale * height))
    inline = CT_Inline.new_pic_inline(file.docx.part.next_id, _relationship(file, logo, name), name, *size)
    return element("r", element("tab"), element("drawing", inline))


def _relationship(file: WordFile, logo: Logo, name: str) -> str:
    """Every masthead shows the one copy."""
    document = file.docx.part
    for key, relationship in document.rels.items():
        if relationship.reltype == RELATIONSHIP_TYPE.IMAGE:
            return str(key)
    picture = Part(PackURI(f"/word/media/{name}"), f"image/{logo.format}", logo.data, document.package)
    return document.relate_to(picture, RELATIONSHIP_TYPE.IMAGE)


def _png_size(data: bytes) -> tuple[int, int]:
    return struct.unpack_from(">II", data, 16)


def _jpeg_size(data: bytes) -> tuple[int, int]:
    position = 2
    while True:
        sign, marker, length = struct.unpack_from(">BBH", data, position)
        if sign != 0xFF or marker == 0xFF:  # padding between segments
            position += 1
        elif marker in _START_OF_FRAME:
            height, width = struct.unpack_from(">HH", data, position + 5)
            return width, height
        else:
            position += 2 + length
