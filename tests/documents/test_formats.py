"""The same text as PDF, Word, HTML and Markdown."""

import html
import io
import json
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import ilfkit
from ilfkit.documents.formats.charts import to_svg as svg
from ilfkit.documents.render import render
from ilfkit.documents.text import escape_markdown as escape
from tests.support import STANDALONE, extending, rows, write

PROSE = ("pdf", "docx", "html", "md")
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
MARKDOWN = MarkdownIt().enable(["table", "strikethrough"]).use(dollarmath_plugin)


@pytest.fixture(scope="module")
def wisconsin():
    return render(ilfkit.run("wisconsin-2020")._review, PROSE)[0]


def word_body(data):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml"))


def text_of(name, data):
    """What a reader sees, with every run of spaces as one."""
    if name.endswith("pdf"):
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages)
    elif name.endswith("docx"):
        text = "".join(" " if e.tag in (W + "p", W + "tab") else e.text or "" for e in word_body(data).iter())
    else:
        page = MARKDOWN.render(data.decode()) if name.endswith("md") else data.decode().split("<body>")[1]
        text = html.unescape(re.sub("<[^>]*>", "", page))
    return " ".join(text.split())


def test_every_document_names_its_source(wisconsin):
    assert len(wisconsin) == 7
    for name, data in wisconsin.items():
        assert "ISO did not issue, review or endorse" in text_of(name, data), name


def test_every_page_reference_is_right(wisconsin):
    reader = pypdf.PdfReader(io.BytesIO(wisconsin["circular.pdf"]))
    texts = [" ".join(page.extract_text().split()) for page in reader.pages]
    pages = {re.search(r"IALL1 ?((?:[A-Z]+-)?\d+)$", text)[1]: text for text in texts}
    assert len(pages) == len(texts)
    assert {"1", "ES-1", "A-1", "B-1", "B-2", "E-1", "MP-1"} <= set(pages)
    assert all(page.mediabox[2:] == [612, 792] for page in reader.pages)
    assert all("Wisconsin" in text for text in texts)

    references = re.findall(r"Exhibit (\d+) \(page ?([A-Z]+-\d+) ?\)", " ".join(texts))
    assert {int(number) for number, _ in references} == set(range(1, 14))
    for number, page in references:
        assert f"Exhibit {number}. " in pages[page]

    listed = reader.pages[texts.index(pages["TC-1"])].extract_text()
    entries = re.findall(r"(?m)^(.+?)(?: ?\.){3,}.*?([A-Z]+-\d+)$", listed)
    assert len(entries) > 35
    for title, page in entries:
        assert title.strip() in pages[page]
    assert "Section B. Support" in [item.title for item in reader.outline if not isinstance(item, list)]


@pytest.mark.parametrize(("dropped", "factor"), [("del", "selected"), ("ins", "current")])
def test_accepting_and_rejecting_the_changes_in_word(wisconsin, dropped, factor):
    def settled(table):
        def text(cell):
            kept = (part for paragraph in cell.iter(W + "p") for part in paragraph if part.tag != W + dropped)
            return "".join(piece for part in kept for piece in part.itertext())

        return [[text(cell) for cell in row.iter(W + "tc")] for row in table.iter(W + "tr")][1:]

    def expected(key):
        tables = [rows(result, table) for table in result.to_dict()["tables"]]
        return [[f"{limit // 1000:,}", *(f"{table[limit][key]:.2f}" for table in tables)] for limit in tables[0]]

    result = ilfkit.run("wisconsin-2020")
    marked, clean = word_body(wisconsin["manual-page.docx"]).iter(W + "tbl")
    assert settled(marked) == expected(factor)
    assert settled(clean) == expected("selected")
    pairs = zip(expected("current"), expected("selected"), strict=True)
    changed = sum(old != new for a, b in pairs for old, new in zip(a, b, strict=True))
    assert len(list(marked.iter(W + dropped))) == changed == wisconsin["manual-page.html"].count(b"<del>")


def test_another_process_builds_the_same_bytes(wisconsin, tmp_path):
    command = ["-m", "ilfkit", "build", "wisconsin-2020", "--format", ",".join(PROSE)]
    subprocess.run([sys.executable, *command], cwd=tmp_path, check=True, capture_output=True)
    for name, data in wisconsin.items():
        assert (tmp_path / "out" / "wisconsin-2020" / name).read_bytes() == data, name
    packed = zipfile.ZipFile(io.BytesIO(wisconsin["manual-page.docx"]))
    assert {entry.date_time[0] for entry in packed.infolist()} == {1980}


def test_html_needs_no_network(wisconsin):
    page = wisconsin["circular.html"].decode()
    assert not re.findall(r'(?:src|href)="[^#]|url\(|@import|<script', page)
    assert "<math" in page
    assert "<svg" in page


def test_names_stay_text(tmp_path):
    name = '=SUM(A1) <b> #read("x") $x$ | {{ 1 }} é\tü *a* _b_ `c` [d](e) &amp; \\ \x07 #'
    quoted = json.dumps(name, ensure_ascii=False)
    toml = f"[filing]\npublisher = {quoted}\n[tables.heavy]\nname = {quoted}\nshort_name = {quoted}"
    for file, data in render(ilfkit.run(extending(tmp_path, toml))._review, PROSE)[0].items():
        text = text_of(file, data).replace(" ", "")
        assert text.count(re.sub(r"[\s\x07]", "", name)) == text.count("SUM(A1)") >= 2, file


def test_letters_that_the_pdf_cant_show_get_a_warning(tmp_path):
    def lacking(publisher, form):
        result = ilfkit.run(extending(tmp_path, f'filing.publisher = "{publisher}"'))
        return [warning for warning in render(result._review, [form])[1] if "fonts lack" in warning]

    assert "京 東" in lacking("東京 Mutual", "pdf")[0]
    assert lacking("東京 Mutual", "html") == lacking("Société Nº 1 Ωμέγα Росгосстрах", "pdf") == []


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.text("ab1 \\`*_[]()<>|$~#&;!-+=.:\"'\n\t", min_size=1, max_size=12).filter(str.strip))
def test_escaped_text_reads_as_itself(text):
    for frame, tag in (("{}", "p"), ("## {}", "h2"), ("| a |\n| - |\n| {} |", "td")):
        found = re.search(f"<{tag}>(.*)</{tag}>", MARKDOWN.render(frame.format(escape(text))))
        assert "<" not in found[1]
        assert html.unescape(found[1]).split() == text.split()


def test_twelve_tables_stay_inside_the_margins(tmp_path):
    table = STANDALONE[STANDALONE.index("[tables.fleet]") : STANDALONE.index("[ulae]")]
    more = "".join(table.replace("leet", f"leet_of_long_haul_vehicles_{n}") for n in range(11))
    data = render(ilfkit.run(write(tmp_path, STANDALONE + more))._review, ["pdf"])[0]["circular.pdf"]
    starts = []
    for page in pypdf.PdfReader(io.BytesIO(data)).pages:
        page.extract_text(visitor_text=lambda text, m, tm, *_: text.strip() and starts.append(m[4] + tm[4] * m[0]))
        assert not re.search(r"Exhibit \d+\. [^\n]*\n[^\n]*E-\d+$", page.extract_text())  # a stranded heading
    assert 500 < max(starts) < 549


@pytest.mark.parametrize("y", [[], [1, 1], [0, 0], [-1, 5], [float("nan"), 2], [1e-20, 1e20]])
@pytest.mark.parametrize("style", ["line", "points", "bar"])
@pytest.mark.parametrize("log", [False, True])
def test_awkward_series_give_a_sound_chart(y, style, log):
    series = [ilfkit.Series("<a>", [1, 2][: len(y)], y, style)]
    picture = svg(ilfkit.Chart(title="&", series=series, x_label="x", y_label="y", log_x=log, log_y=log), "#000000")
    assert ElementTree.fromstring(picture).get("aria-label") == "&"
    assert not re.search("nan|inf", picture)
