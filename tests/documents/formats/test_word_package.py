"""Word refuses a file that LibreOffice would open, so its rules are checked here."""

import io
import posixpath
import zipfile

import pytest
from lxml import etree

from ilfkit.documents import render
from ilfkit.documents.formats.word.body import to_docx
from tests.documents.formats.samples import EVERYTHING, find, part, word

_AXIS = "axId scaling delete axPos majorGridlines title numFmt majorTickMark minorTickMark tickLblPos spPr txPr crossAx"
#: The schema's order, of the children that we write.
ORDERS = {
    "w:pPr": "pStyle keepNext pageBreakBefore numPr pBdr tabs spacing ind jc rPr sectPr",
    "w:rPr": "ins rStyle rFonts b bCs i iCs strike color sz szCs highlight",
    "w:numPr": "ilvl numId",
    "w:sectPr": "headerReference footerReference type pgSz pgMar pgNumType cols docGrid",
    "w:tbl": "tblPr tblGrid tr",
    "w:tblPr": "tblStyle tblW tblInd tblBorders tblLayout tblCellMar",
    "w:tr": "trPr tc",
    "w:tc": "tcPr p",
    "w:tcPr": "tcW gridSpan tcBorders shd vAlign",
    "w:numbering": "abstractNum num",
    "w:abstractNum": "nsid multiLevelType tmpl lvl",
    "w:lvl": "start numFmt pStyle lvlText lvlJc pPr rPr",
    "m:nary": "naryPr sub sup e",
    "m:naryPr": "chr limLoc subHide supHide",
    "m:rad": "radPr deg e",
    "c:chartSpace": "lang roundedCorners chart spPr externalData",
    "c:chart": "title autoTitleDeleted plotArea legend plotVisOnly dispBlanksAs",
    "c:barChart": "barDir grouping varyColors ser gapWidth overlap axId",
    "c:scatterChart": "scatterStyle varyColors ser axId",
    "c:ser": "idx order tx spPr invertIfNegative marker dLbls cat val xVal yVal smooth",
    "c:dLbls": "dLbl txPr dLblPos showLegendKey showVal showCatName showSerName showPercent showBubbleSize",
    "c:legend": "legendPos legendEntry layout overlay txPr",
    "c:catAx": f"{_AXIS} crosses auto lblAlgn lblOffset",
    "c:valAx": f"{_AXIS} crosses crossBetween majorUnit",
}


@pytest.fixture(scope="module", params=["everything", "nothing", "circular"])
def package(request):
    if request.param != "circular":
        return word(EVERYTHING if request.param == "everything" else "")
    review = request.getfixturevalue("wisconsin_result")._review
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(render, "_in_format", lambda document, _, issued: to_docx(document, issued))
        files, _ = render.render(review, ["md"])
    return zipfile.ZipFile(io.BytesIO(files["circular.md"]))


def test_children_are_in_the_schemas_order(package):
    names = [name for name in package.namelist() if name.startswith("word/") and name.endswith(".xml")]
    roots = [part(package, name) for name in names if name != "word/styles.xml"]
    roots += find(part(package, "word/styles.xml"), "w:style[@w:styleId='Quote' or @w:styleId='Exhibit']")
    for tag, order in ORDERS.items():
        for parent in [each for root in roots for each in find(root, f"descendant-or-self::{tag}")]:
            children = [etree.QName(child).localname for child in parent]
            assert children == sorted(children, key=order.split().index), tag


def test_every_part_has_a_type_and_every_relationship_a_part(package):
    names = package.namelist()
    assert len(names) == len(set(names))
    types = part(package, "[Content_Types].xml")
    overridden = {name.removeprefix("/") for name in find(types, "*/@PartName")}
    assert overridden <= set(names)
    for name in set(names) - overridden - {"[Content_Types].xml"}:
        assert name.split(".")[-1] in find(types, "*/@Extension")
        assert not (name.startswith("word/") and name.endswith(".xml"))

    for name in [name for name in names if name.startswith("word/") and name.endswith(".xml")]:
        folder, file = posixpath.split(name)
        used = set(find(part(package, name), "//@r:id"))
        if used:
            relationships = part(package, f"{folder}/_rels/{file}.rels")
            assert used <= set(find(relationships, "*/@Id"))
            for target in find(relationships, "*[not(@TargetMode)]/@Target"):
                assert posixpath.normpath(f"{folder}/{target}") in names


def test_names_and_numbers_are_sound(package):
    body = part(package)
    for path in ("//w:bookmarkStart/@w:id | //w:ins/@w:id | //w:del/@w:id", "//w:bookmarkStart/@w:name", "//@id"):
        values = find(body, path)
        assert len(values) == len(set(values))
    assert set(find(body, "//w:bookmarkStart/@w:id")) == set(find(body, "//w:bookmarkEnd/@w:id"))
    assert set(find(body, "//@w:anchor")) <= set(find(body, "//w:bookmarkStart/@w:name"))
    used_styles = set(find(body, "(//w:pStyle | //w:rStyle | //w:tblStyle)/@w:val"))
    assert used_styles <= set(find(part(package, "word/styles.xml"), "w:style/@w:styleId"))
    field_parts = find(body, "//@w:fldCharType")
    assert field_parts.count("begin") == field_parts.count("separate") == field_parts.count("end")
    assert not find(body, "//w:pPr[preceding-sibling::*]")


def test_the_open_xml_rules_find_no_fault(package, tmp_path):
    audit = pytest.importorskip("openxml_audit")
    (tmp_path / "a.docx").write_bytes(package.fp.getvalue())
    assert audit.OpenXmlValidator().validate(tmp_path / "a.docx").errors == []


def test_a_rebuild_gives_the_same_bytes():
    package = word(EVERYTHING)
    assert package.fp.getvalue() == word(EVERYTHING).fp.getvalue()
    workbook = zipfile.ZipFile(io.BytesIO(package.read("word/embeddings/Microsoft_Excel_Sheet1.xlsx")))
    assert {entry.date_time[0] for entry in workbook.infolist()} == {1980}
    assert workbook.read("docProps/core.xml").count(b"2000-01-01T00:00:00Z") == 2
