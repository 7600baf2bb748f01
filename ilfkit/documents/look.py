"""What the frame around a document shows: its running head and foot, colour, logo and style."""

import attrs

from ilfkit.documents.details import missing_keys, shown_details
from ilfkit.documents.templating.templates import Templates, read_text
from ilfkit.documents.text import printable
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.text import excerpt

_FORMAT_BY_FIRST_BYTES = {b"\x89PNG\r\n\x1a\n": "png", b"\xff\xd8\xff": "jpeg"}
_MOST_LOGO_BYTES = 5_000_000


@attrs.frozen
class Logo:
    data: bytes
    format: str


@attrs.frozen(kw_only=True)
class Look:
    title: str
    publisher: str
    running_head: str
    running_foot: str
    draft: bool
    colour: str
    logo: Logo | None
    css: str


def look_of(filing: Filing, templates: Templates, logo: Logo | None) -> Look:
    details = shown_details(filing.sections.filing)
    style_sheet = templates.company_file("style.css")
    return Look(
        title=printable(details["title"]),
        publisher=printable(details["publisher"]),
        running_head=printable(_running_head(details["state"], details["title"], details["line"])),
        running_foot=printable(f"{details['publisher']} · {details['designation']}"),
        draft=bool(missing_keys(filing.sections.filing)),
        colour=filing.sections.documents.colour,
        logo=logo,
        css=read_text(style_sheet) if style_sheet else "",
    )


def _running_head(state: str, title: str, line: str | None) -> str:
    """The state and the line are added only where the title doesn't name them."""
    head = title
    if state not in title:
        head = f"{state} · {head}"
    if line and line not in title:
        head = f"{head} · {line}"
    return head


def read_logo(filing: Filing) -> Logo | None:
    path = filing.sections.documents.logo
    if path is None:
        return None

    def refusal(message: str) -> InputError:
        remedy = f"Name a PNG or JPEG picture of up to {_MOST_LOGO_BYTES:,} bytes, relative to the filing."
        return InputError(filing.root.at("documents", "logo").problem(message, remedy))

    name = excerpt(path.name)
    try:
        if not path.is_file():
            raise refusal(f"{name} isn't a file")
        if path.stat().st_size > _MOST_LOGO_BYTES:
            raise refusal(f"{name} is too large")
        data = path.read_bytes()
    except OSError as error:
        raise refusal(f"can't be read: {error.strerror}") from error
    for first_bytes, picture_format in _FORMAT_BY_FIRST_BYTES.items():
        if data.startswith(first_bytes):
            return Logo(data, picture_format)
    raise refusal(f"{name} isn't a PNG or JPEG picture")
