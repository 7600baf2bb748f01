"""The Word file that a document is written into: its properties, its page and its bytes.

python-docx takes None for "as the style has it", so a setting that is off is None in these modules, and not False.
"""

import datetime
import io
import itertools
import zipfile

import docx
from docx.oxml.ns import qn
from docx.shared import Inches

from ilfkit.documents.document import Document, DocumentHeading
from ilfkit.documents.formats.word.elements import Xml, element
from ilfkit.documents.formats.word.styles import blank_file

_MARGIN = Inches(0.9)
_UNDATED = datetime.date(2000, 1, 1)
_EARLIEST_ZIP_DATE = (1980, 1, 1, 0, 0, 0)
_LONGEST_PROPERTY = 255
_TINT = 0.09


class WordFile:
    def __init__(self, document: Document, issued: datetime.date | None) -> None:
        self.document = document
        self.look = document.look
        self.date = datetime.datetime.combine(issued or _UNDATED, datetime.time())
        self.author = self.look.publisher[:_LONGEST_PROPERTY]
        self.colour = self.look.colour.removeprefix("#").upper()
        self.docx = docx.Document(io.BytesIO(blank_file(self.colour)))
        #: Bookmarks and tracked changes share these.
        self.ids = itertools.count(1)
        self._heading_numbers = {heading.anchor: n for n, heading in enumerate(document.headings.values(), 1)}
        self._set_properties()
        self._set_page()

    @property
    def tint(self) -> str:
        """The company's colour, pale enough to print on."""
        channels = [round(255 - _TINT * (255 - channel)) for channel in bytes.fromhex(self.colour)]
        return bytes(channels).hex().upper()

    def bookmark_of(self, heading: DocumentHeading) -> str:
        """Named as Word names its own, which it hides."""
        return f"_Ref{self._heading_numbers[heading.anchor]:09}"

    def bookmark(self, name: str) -> tuple[Xml, Xml]:
        """Its start and its end."""
        number = next(self.ids)
        return element("bookmarkStart", id=number, name=name), element("bookmarkEnd", id=number)

    def tracked(self, change: str, *content: Xml) -> Xml:
        """The change is "ins" or "del"."""
        return element(change, *content, id=next(self.ids), author=self.author, date=f"{self.date.isoformat()}Z")

    def update_fields_on_opening(self) -> None:
        settings = self.docx.settings.element
        if settings.find(qn("w:updateFields")) is None:
            settings.find(qn("w:compat")).addprevious(element("updateFields", val="true"))

    def to_bytes(self) -> bytes:
        saved = io.BytesIO()
        self.docx.save(saved)
        return without_time_of_saving(saved)

    def _set_properties(self) -> None:
        properties = self.docx.core_properties
        properties.title = self.look.title[:_LONGEST_PROPERTY]
        properties.comments = ""
        properties.author = self.author
        properties.last_modified_by = self.author
        properties.created = self.date
        properties.modified = self.date

    def _set_page(self) -> None:
        page = self.docx.sections[0]
        page.page_width = Inches(8.5)
        page.page_height = Inches(11)
        page.left_margin = _MARGIN
        page.right_margin = _MARGIN
        page.top_margin = _MARGIN
        page.bottom_margin = _MARGIN
        running_head = self.look.running_head
        if self.look.draft:
            running_head += "\tDRAFT"
        page.header.paragraphs[0].text = running_head


def without_time_of_saving(saved: io.BytesIO) -> bytes:
    """Packs a file again, so that a rebuild gives the same bytes."""
    repacked = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(repacked, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name, _EARLIEST_ZIP_DATE), source.read(name), zipfile.ZIP_DEFLATED)
    return repacked.getvalue()
