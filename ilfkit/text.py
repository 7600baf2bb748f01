"""Small helpers for reading and writing text."""

import codecs
import datetime
import re
from collections.abc import Iterable


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, if they show one other than UTF-8 or a code page."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in Latin text as a zero in every other byte.
    even = start[0:200:2]
    odd = start[1:200:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 4:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 4:
        return "utf-16-be"
    return None


def decode(data: bytes) -> str:
    """Text as an editor saved it, with any line ends turned into newlines."""
    encoding = marked_encoding(data)
    if encoding:
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return re.sub(r"\r+\n?", "\n", text)


def fold(name: str) -> str:
    """A name without the differences of case, spacing and joining that people don't mean."""
    name = name.replace("_x000D_", " ")  # how a workbook writes a carriage return
    return re.sub(r"[\s_\-\ufeff\u200b]+", " ", name).strip().casefold()


def listing(items: Iterable[object], joiner: str = "and") -> str:
    """The items as a sentence lists them: a, b and c."""
    texts = [str(item) for item in items]
    if len(texts) < 2:
        return "".join(texts)
    *others, last = texts
    if len(texts) > 2 and any(", " in text for text in texts):
        return f"{'; '.join(others)}; {joiner} {last}"
    return f"{', '.join(others)} {joiner} {last}"


def counted(number: float, noun: str) -> str:
    ending = "" if round(number) == 1 else "s"
    return f"{number:,.0f} {noun}{ending}"


def long_date(date: datetime.date) -> str:
    return f"{date:%B} {date.day}, {date.year}"


def csv_text(text: str) -> str:
    """Text for a CSV cell. A spreadsheet would run one that starts like a formula."""
    return "'" + text if re.match(r"\s*[=+\-@]| *[\t\r\n]", text) else text


def excerpt(value: object, width: int = 60) -> str:
    """A user's value for a message: short, and free of control characters. A list is cut between its items."""
    text = re.sub(r" *[\t\r\n]+ *", " ", str(value))  # so that a header with a line break still matches
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text)
    if len(text) <= width:
        return text
    start = text[: width - 3]
    whole_items, comma, _ = start.rpartition(", ")
    if comma:
        return whole_items + ", ..."
    return start + "..."
