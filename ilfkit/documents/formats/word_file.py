"""The Word file that a document is written into: its properties, styles and settings, and its bytes.

python-docx takes None for "as the style has it", so a setting that is off is None in these modules, and not False.
"""

import datetime
import io
import itertools
import zipfile

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from ilfkit.documents.document import Document, DocumentHeading
from ilfkit.documents.formats.word_xml import Xml, element

TEXT_WIDTH = Inches(6.7)
TABLE_POINTS = 9
_MARGIN = Inches(0.9)
_UNDATED = datetime.date(2000, 1, 1)
_EARLIEST_ZIP_DATE = (1980, 1, 1, 0, 0, 0)
_LONGEST_PROPERTY = 255
_TINT = 0.09

#: In points: each style's size of type, its space before and its space after.
_STYLES = {
    "Normal": (10, 0, 6),
    "Table Text": (TABLE_POINTS, 2, 2),
    "Table Gap": (4, 0, 2),
    "Masthead": (9.5, 0, 1),
    "Caption": (9.5, 6, 3),
    "Chart": (10, 4, 6),
    "Code": (8.5, 0, 6),
    "List Paragraph": (10, 0, 4),
    "Heading 1": (15, 12, 6),
    "Heading 2": (12, 12, 4),
    "Heading 3": (10.5, 8, 3),
    "Heading 4": (10, 6, 3),
    "Heading 5": (10, 6, 3),
    "Heading 6": (10, 6, 3),
    "Quote": (8.5, 6, 6),
    "toc 1": (9.5, 5, 1),
    "toc 2": (9.5, 0, 1),
    "Header": (8, 0, 0),
    "Footer": (8, 0, 0),
}
_OUR_OWN_STYLES = ("Table Text", "Table Gap", "Masthead", "Chart", "Code")


class WordFile:
    def __init__(self, document: Document, issued: datetime.date | None) -> None:
        self.document = document
        self.look = document.look
        self.date = datetime.datetime.combine(issued or _UNDATED, datetime.time())
        self.author = self.look.publisher[:_LONGEST_PROPERTY]
        self.colour = self.look.colour.removeprefix("#").upper()
        self.docx = docx.Document()
        #: Bookmarks and tracked changes share these.
        self.ids = itertools.count(1)
        self._heading_numbers = {heading.anchor: n for n, heading in enumerate(document.headings.values(), 1)}
        self._drop_leftovers()
        self._set_properties()
        self._set_settings()
        self._add_styles()
        self._set_styles()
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

    def _drop_leftovers(self) -> None:
        """python-docx starts from a file with another document's preview, and a second copy of the styles."""
        for relationships in (self.docx.part.package.rels, self.docx.part.rels):
            for key, relationship in list(relationships.items()):
                if relationship.reltype.endswith(("thumbnail", "stylesWithEffects")):
                    del relationships[key]

    def _set_properties(self) -> None:
        properties = self.docx.core_properties
        properties.title = self.look.title[:_LONGEST_PROPERTY]
        properties.comments = ""
        properties.author = self.author
        properties.last_modified_by = self.author
        properties.created = self.date
        properties.modified = self.date

    def _set_settings(self) -> None:
        settings = self.docx.settings.element
        settings.replace(settings.find(qn("w:zoom")), element("zoom", percent=100))
        for setting in settings.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")  # or Word opens it as an old file

    def _add_styles(self) -> None:
        styles = self.docx.styles
        for name in (*_OUR_OWN_STYLES, "toc 1", "toc 2"):
            added = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name not in _OUR_OWN_STYLES)
            added.base_style = styles["Normal"]
        link = styles.add_style("Hyperlink", WD_STYLE_TYPE.CHARACTER, builtin=True)
        link.font.color.rgb = RGBColor.from_string(self.colour)

        table = styles.add_style("Exhibit", WD_STYLE_TYPE.TABLE)
        table.base_style = styles["Normal Table"]
        rules = element(
            "tblBorders",
            element("top", val="single", sz=8, color=self.colour),
            element("bottom", val="single", sz=8, color=self.colour),
            element("insideH", val="single", sz=2, color="D7D7D7"),
        )
        table.element.append(element("tblPr", rules))

    def _set_styles(self) -> None:
        styles = self.docx.styles
        # Word puts a border before spacing, so this comes first.
        rule = element("left", val="single", sz=12, space=6, color=self.colour)
        styles["Quote"].element.get_or_add_pPr().append(element("pBdr", rule))

        for name, (size, space_before, space_after) in _STYLES.items():
            style = styles[name]
            style.element.get_or_add_rPr()._remove_rFonts()  # the theme's fonts would win over ours
            style.font.name = "Courier New" if name == "Code" else "Arial"
            style.font.size = Pt(size)
            layout = style.paragraph_format
            layout.space_before = Pt(space_before)
            layout.space_after = Pt(space_after)
            layout.line_spacing = 1
            if name.startswith(("Heading", "Caption")):
                style.font.color.rgb = RGBColor.from_string(self.colour)
                layout.keep_with_next = True
            if name in ("Masthead", "Header", "Footer"):
                layout.tab_stops.clear_all()
                layout.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
            if name.startswith("toc"):
                layout.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)

        styles["Quote"].font.italic = None
        styles["Quote"].paragraph_format.left_indent = Pt(8)
        styles["toc 1"].font.bold = True
        styles["toc 2"].paragraph_format.left_indent = Pt(12)
        list_layout = styles["List Paragraph"].element.pPr
        list_layout.remove(list_layout.find(qn("w:contextualSpacing")))  # it would run an item's paragraphs together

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
