"""A table in Word. Its head repeats on each page, and revised factors are tracked changes."""

from collections.abc import Sequence

from ilfkit.documents.formats.word.elements import Xml, element
from ilfkit.documents.formats.word.file import WordFile
from ilfkit.documents.formats.word.styles import TABLE_POINTS, TEXT_WIDTH
from ilfkit.documents.formats.word.text import Setting, run_properties, runs, text_runs
from ilfkit.documents.tables import LINE_WIDTH, LONG_TABLE_LINES, Entry, PrintedTable

#: Arial is this much wider than the type that the columns' widths are reckoned in.
_WIDENING = 1.12
_CELL_MARGIN_TWIPS = 80
#: Of a long table, no fewer rows than this stand alone at the foot or the top of a page.
_FEWEST_ROWS = 3


class TableWriter:
    def __init__(self, file: WordFile, printed: PrintedTable, room: float) -> None:
        self.file = file
        self.printed = printed
        room = min(max(room, _WIDENING * printed.wanted_width), LINE_WIDTH)
        room_in_arial = room / _WIDENING
        ems = printed.column_widths(room_in_arial)
        whole_width = TEXT_WIDTH.twips * room / LINE_WIDTH
        self.widths = [int(whole_width * width / sum(ems)) for width in ems]
        self.scale = min(round(room_in_arial / sum(ems), 3), 1)
        self.is_long = printed.lines(room_in_arial) > LONG_TABLE_LINES
        #: So that each page of a long table says which it is.
        self.repeats_title = self.is_long and bool(printed.title)

    def table(self) -> Xml:
        margin = int(_CELL_MARGIN_TWIPS * self.scale)
        properties = element(
            "tblPr",
            element("tblStyle", val="Exhibit"),
            element("tblW", w=sum(self.widths), type="dxa"),
            element("tblLayout", type="fixed"),
            element("tblCellMar", element("left", w=margin, type="dxa"), element("right", w=margin, type="dxa")),
        )
        grid = element("tblGrid", *[element("gridCol", w=width) for width in self.widths])
        rows = [self.printed.heads, *self.printed.rows]
        written = [self.row(entries, n, below=len(rows) - 1 - n) for n, entries in enumerate(rows)]
        if self.repeats_title:
            written.insert(0, self.title_row())
        return element("tbl", properties, grid, *written)

    def title_row(self) -> Xml:
        span = element(
            "tcPr", element("tcW", w=sum(self.widths), type="dxa"), element("gridSpan", val=len(self.widths))
        )
        span.append(element("tcBorders", element("top", val="nil")))
        layout = element("pPr", element("pStyle", val="Caption"))
        title = element("p", layout, *text_runs(self.file, self.printed.title, Setting()))
        return element("tr", element("trPr", element("cantSplit"), element("tblHeader")), element("tc", span, title))

    def row(self, entries: Sequence[Entry], above: int, below: int) -> Xml:
        """`above` and `below` count the other rows."""
        is_head = above == 0
        is_total = below < self.printed.totals
        page_may_end = self.is_long and above >= _FEWEST_ROWS and below >= _FEWEST_ROWS
        setting = Setting()
        if self.scale < 1:
            setting = Setting(points=max(TABLE_POINTS * self.scale, 1))
        if is_head or is_total:
            setting = setting.inside("strong")

        properties = element("trPr", element("cantSplit"))
        if is_head:
            properties.append(element("tblHeader"))
        row = element("tr", properties)
        for column, entry, width in zip(self.printed.columns, entries, self.widths, strict=True):
            layout = element("pPr", element("pStyle", val="TableText"))
            if below and not page_may_end:
                layout.append(element("keepNext"))
            if column.numeric:
                layout.append(element("jc", val="right"))
            if setting.points:
                layout.append(run_properties(setting))  # or an empty cell would be taller than the others
            paragraph = element("p", layout, *self.entry(entry, setting))
            cell = self.cell_properties(width, is_head, is_first_total=below == self.printed.totals - 1)
            row.append(element("tc", cell, paragraph))
        return row

    def cell_properties(self, width: int, is_head: bool, is_first_total: bool) -> Xml:
        properties = element("tcPr", element("tcW", w=width, type="dxa"))
        if is_head or is_first_total:
            rule = element("bottom" if is_head else "top", val="single", sz=4, color=self.file.colour)
            properties.append(element("tcBorders", rule))
        if is_head:
            properties.append(element("shd", val="clear", color="auto", fill=self.file.tint))
            properties.append(element("vAlign", val="bottom"))
        return properties

    def entry(self, entry: Entry, setting: Setting) -> list[Xml]:
        if entry.node:
            return runs(self.file, entry.node, setting)
        if entry.old is None:
            return text_runs(self.file, entry.text, setting)
        deleted = text_runs(self.file, entry.old, setting.inside("del"))
        inserted = text_runs(self.file, entry.text, setting.inside("ins"))
        return deleted + inserted
