"""A chart as one of Word's own, with the workbook that Edit Data opens."""

import zipfile

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.oxml import serialize_part_xml
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, nsmap, qn
from docx.shared import Inches

from ilfkit.documents.formats.charts.plots import drawn_series
from ilfkit.documents.formats.word.chart_workbook import chart_workbook, titles
from ilfkit.documents.formats.word.elements import Xml, element, text_run
from ilfkit.documents.formats.word.file import WordFile, without_time_of_saving
from ilfkit.documents.formats.word.styles import TEXT_WIDTH
from ilfkit.documents.text import printable
from ilfkit.plugin_api.exhibits import Chart

_HEIGHT = Inches(2.7)
_SLACK = Inches(0.02)  # so that rounding can't push the second of two charts onto the next line


def chart_run(file: WordFile, chart: Chart, slots: int) -> Xml:
    """It takes one of `slots` equal places across the page."""
    title = printable(chart.title)
    if not drawn_series(chart):
        return text_run(f"{title}: nothing to draw. " if title else "Nothing to draw. ")

    relationship = file.docx.part.relate_to(_chart_part(file, chart), RELATIONSHIP_TYPE.CHART)
    number = file.docx.part.next_id
    inline = parse_xml(
        f"""<wp:inline {nsdecls("wp", "a", "c", "r")} distT="0" distB="0" distL="0" distR="0">
          <wp:extent cx="{TEXT_WIDTH // slots - _SLACK}" cy="{_HEIGHT}"/>
          <wp:effectExtent l="0" t="0" r="0" b="0"/>
          <wp:docPr id="{number}" name="Chart {number}"/>
          <wp:cNvGraphicFramePr/>
          <a:graphic><a:graphicData uri="{nsmap["c"]}"><c:chart r:id="{relationship}"/></a:graphicData></a:graphic>
        </wp:inline>"""
    )
    inline.findall(qn("wp:docPr"))[0].set("descr", title)
    return element("r", element("drawing", inline))


def _chart_part(file: WordFile, chart: Chart) -> Part:
    package = file.docx.part.package
    earlier = [each for each in file.docx.part.rels.values() if each.reltype == RELATIONSHIP_TYPE.CHART]
    number = len(earlier) + 1
    figures = without_time_of_saving(chart_workbook(chart, file.look.colour, figures_only=True))
    workbook_name = PackURI(f"/word/embeddings/Microsoft_Excel_Sheet{number}.xlsx")
    workbook = Part(workbook_name, CONTENT_TYPE.SML_SHEET, figures, package)

    relationship = "rId1"
    content = serialize_part_xml(_chart_xml(chart, file.look.colour, relationship))
    part = Part(PackURI(f"/word/charts/chart{number}.xml"), CONTENT_TYPE.DML_CHART, content, package)
    part.load_rel(RELATIONSHIP_TYPE.PACKAGE, workbook, relationship)
    return part


def _chart_xml(chart: Chart, colour: str, workbook_relationship: str) -> Xml:
    with zipfile.ZipFile(chart_workbook(chart, colour, figures_only=False)) as workbook:
        space: Xml = parse_xml(workbook.read("xl/charts/chart1.xml"))
    for text in space.iter(qn("a:t")):
        text.text = titles(chart)[text.text]
    _keep_labels_as_text(space)
    _state_defaults(space)

    link = element("c:externalData", _setting("autoUpdate", 0))
    link.set(qn("r:id"), workbook_relationship)
    space.replace(space.find(qn("c:printSettings")), link)  # which only Excel has, and which comes last too
    return space


def _keep_labels_as_text(space: Xml) -> None:
    """XlsxWriter takes the labels of bars for numbers if all of them look it, as "007" does."""
    for numbers in space.findall(f".//{qn('c:cat')}/{qn('c:numRef')}"):
        numbers.tag = qn("c:strRef")
        cache = numbers.find(qn("c:numCache"))
        cache.tag = qn("c:strCache")
        cache.remove(cache.find(qn("c:formatCode")))


def _state_defaults(space: Xml) -> None:
    """XlsxWriter leaves out what Office 2007 took for granted. Later versions assume otherwise."""
    if space.find(qn("c:roundedCorners")) is None:
        space.find(qn("c:lang")).addnext(_setting("roundedCorners", 0))
    _add(space, "title", "overlay", after="layout")
    _add(space, "legend", "overlay", after="layout")
    _add(space, "barChart", "varyColors", after="grouping")
    _add(space, "scatterChart", "varyColors", after="scatterStyle")
    _add(space, "ser", "smooth", after="yVal")
    for bars in space.iter(qn("c:barChart")):
        _add(bars, "ser", "invertIfNegative", after="spPr")
    _add(space, "catAx", "delete", after="scaling")
    _add(space, "valAx", "delete", after="scaling")
    _add(space, "chart", "dispBlanksAs", after="plotVisOnly", value="gap")
    # A mark's label shows its name and nothing else.
    _add(space, "dLbls", "dLblPos", after="txPr", value="r")
    _add(space, "dLbls", "showLegendKey", after="dLblPos")
    _add(space, "dLbls", "showVal", after="showLegendKey")
    _add(space, "dLbls", "showCatName", after="showVal")
    _add(space, "dLbls", "showPercent", after="showSerName")
    _add(space, "dLbls", "showBubbleSize", after="showPercent")


def _add(root: Xml, owner: str, name: str, after: str, value: object = 0) -> None:
    """Gives the setting to each owner that lacks it, and has the setting that it must follow."""
    for each in root.iter(qn(f"c:{owner}")):
        previous = each.find(qn(f"c:{after}"))
        if previous is not None and each.find(qn(f"c:{name}")) is None:
            previous.addnext(_setting(name, value))


def _setting(name: str, value: object) -> Xml:
    setting = element(f"c:{name}")
    setting.set("val", str(value))
    return setting
