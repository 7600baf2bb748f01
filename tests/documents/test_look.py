"""A company's own logo, colour and style."""

import io
import re
import struct
import zipfile
import zlib

import pytest

import ilfkit
from tests.documents.helpers import build


def png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    parts = {b"IHDR": struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0), b"IDAT": zlib.compress(b"\0\x80"), b"IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*part) for part in parts.items())


def test_logo_colour_and_style(tmp_path):
    (tmp_path / "logo.png").write_bytes(png())
    keys = 'logo = "logo.png"\ncolour = "#7a1f2b"'
    files, _ = build(tmp_path, {"style.css": "h1 { color: red }"}, ["html", "pdf", "docx"], keys)
    assert all(part in files["circular.html"] for part in (b"data:image/png", b"#7a1f2b", b"h1 { color: red }"))
    assert re.search(rb"/Subtype ?/Image", files["circular.pdf"])
    word = zipfile.ZipFile(io.BytesIO(files["manual-page.docx"]))
    assert word.read("word/media/image1.png") == png()
    assert b"7A1F2B" in word.read("word/styles.xml")


@pytest.mark.parametrize("form", ["pdf", "docx"])
@pytest.mark.parametrize("data", [None, b"text", png()[:12]])
def test_a_bad_logo_is_refused(tmp_path, data, form):
    if data:
        (tmp_path / "logo.png").write_bytes(data)
    with pytest.raises(ilfkit.InputError, match="logo"):
        build(tmp_path, {}, [form], 'logo = "logo.png"')


def segment(marker, data):
    return bytes([0xFF, marker]) + struct.pack(">H", len(data) + 2) + data


def jpeg(header):
    """Grey, 16 by 8: two blocks, each of one zero and an end."""
    one_code = bytes([1, *[0] * 15, 0])
    tables = segment(0xDB, bytes([0, *[1] * 64])) + segment(0xC4, b"\x00" + one_code + b"\x10" + one_code)
    frame = segment(0xC0, struct.pack(">BHHB", 8, 8, 16, 1) + b"\x01\x11\x00")
    return b"\xff\xd8" + header + tables + frame + segment(0xDA, b"\x01\x01\x00\x00\x3f\x00") + b"\x0f\xff\xd9"


@pytest.mark.parametrize(
    "header",
    [
        b"",
        segment(0xEE, b"Adobe\x00\x64\x00\x00\x00\x00\x00"),
        segment(0xE0, b"JFIF\x00\x01\x01\x01\x00\x00\x00\x00\x00\x00"),  # no dots to the inch
        segment(0xFE, b"\xff\xc0 a comment"),
    ],
    ids=["none", "Adobe", "JFIF", "comment"],
)
def test_any_jpeg_is_a_logo(tmp_path, header):
    (tmp_path / "logo.jpg").write_bytes(jpeg(header))
    files, _ = build(tmp_path, {}, ["docx", "pdf"], 'logo = "logo.jpg"')
    word = zipfile.ZipFile(io.BytesIO(files["manual-page.docx"]))
    assert word.read("word/media/image1.jpeg") == jpeg(header)
    assert b"image/jpeg" in word.read("[Content_Types].xml")
    assert b'cx="822960" cy="411480"' in word.read("word/document.xml")  # 0.9 by 0.45 inches
    assert re.search(rb"/Subtype ?/Image", files["manual-page.pdf"])
