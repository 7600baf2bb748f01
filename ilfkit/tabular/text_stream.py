"""A text file's bytes as UTF-8, in pieces that end with a whole line."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from ilfkit import size_limits
from ilfkit.plugin_api.errors import refuse
from ilfkit.text import marked_encoding

PIECE_BYTES = 8_000_000
_GZIP_MARK = b"\x1f\x8b"


def pieces(file: BinaryIO, encoding: str | None, label: str) -> Iterator[bytes]:
    """Every line ends in a newline alone, the last one too."""
    unfinished = b""  # the start of a line that the next chunk goes on with
    for chunk in _transcoded(_unpacked(file, label), encoding, label):
        data, last_returns = _with_plain_newlines(unfinished + chunk)
        _check_lines(data, label)
        end = data.rfind(b"\n") + 1
        unfinished = data[end:] + last_returns
        if end:
            yield _utf8(data[:end])
    last_line = unfinished.rstrip(b"\r\x1a")  # DOS programs end a file with Ctrl-Z
    if last_line:
        yield _utf8(last_line + b"\n")


def _unpacked(file: BinaryIO, label: str) -> Iterator[bytes]:
    packed = file.read(2) == _GZIP_MARK
    file.seek(0)
    source = gzip.GzipFile(fileobj=file) if packed else file
    try:
        yield from iter(lambda: source.read(PIECE_BYTES), b"")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise refuse("is a damaged or incomplete gzip file", "Copy or pack it again.", label) from error


def _transcoded(chunks: Iterator[bytes], declared: str | None, label: str) -> Iterator[bytes]:
    first = next(chunks, b"")
    encoding = None if first.startswith(codecs.BOM_UTF8) else marked_encoding(first) or declared
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        yield decoder.decode(first).encode()
        for data in chunks:
            yield decoder.decode(data).encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        raise refuse(f"isn't valid {encoding} text", "Save it again as UTF-8.", label) from error


def _with_plain_newlines(data: bytes) -> tuple[bytes, bytes]:
    """The data, and apart from it any carriage returns at its end, whose newline may be in the next chunk."""
    if b"\r" not in data:
        return data, b""
    body = data.rstrip(b"\r")
    last_returns = data[len(body) :][:2]
    return body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n"), last_returns


def _check_lines(data: bytes, label: str) -> None:
    start = 0
    while len(data) - start > size_limits.LINE_BYTES:
        start = data.rfind(b"\n", start, start + size_limits.LINE_BYTES + 1) + 1
        if not start:
            message = f"has a line longer than the limit of {size_limits.LINE_BYTES:,} bytes"
            raise refuse(message, "Check that it is a CSV, xlsx or Parquet file with a row on each line.", label)


def _utf8(data: bytes) -> bytes:
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").encode()
    return data
