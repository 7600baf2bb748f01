"""Builds documents, and reads them back."""

import functools
import html
import io
import re
import zipfile
from xml.etree import ElementTree

import pypdf
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import ilfkit
from ilfkit.documents.render import render
from tests.support import STANDALONE, write

PROSE = ("pdf", "docx", "html", "md")
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
MARKDOWN = MarkdownIt().enable(["table", "strikethrough"]).use(dollarmath_plugin)


def build(folder, templates, formats=("md",), keys=""):
    """The files and warnings of a small filing with these company templates."""
    (folder / "ours" / "components").mkdir(parents=True, exist_ok=True)
    for name, text in templates.items():
        write(folder / "ours", text, name)
    filing = write(folder, f'{STANDALONE}[documents]\ntemplates = "ours"\n{keys}')
    return render(ilfkit.run(filing)._review, formats)


@functools.cache
def pdf_pages(data):
    """Each page's text. Extracting it is slow, and several tests read the same PDF."""
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def word_body(data):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml"))


def text_of(name, data):
    """What a reader sees, with every run of spaces as one."""
    if name.endswith("pdf"):
        text = " ".join(pdf_pages(data))
    elif name.endswith("docx"):
        text = "".join(" " if e.tag in (W + "p", W + "tab") else e.text or "" for e in word_body(data).iter())
    else:
        page = MARKDOWN.render(data.decode()) if name.endswith("md") else data.decode().split("<body>")[1]
        text = html.unescape(re.sub("<[^>]*>", "", page))
    return " ".join(text.split())
