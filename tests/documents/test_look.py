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
