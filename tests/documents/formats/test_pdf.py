"""The PDF's pages."""

import io
import re

import pypdf

import ilfkit
from ilfkit.documents.render import render
from tests.documents.helpers import pdf_pages
from tests.support import STANDALONE, write


def test_every_page_reference_is_right(wisconsin_files):
    reader = pypdf.PdfReader(io.BytesIO(wisconsin_files["circular.pdf"]))
    extracted = pdf_pages(wisconsin_files["circular.pdf"])
    texts = [" ".join(page.split()) for page in extracted]
    pages = {re.search(r"IALL1 ?((?:[A-Z]+-)?\d+)$", text)[1]: text for text in texts}
    assert len(pages) == len(texts)
    assert {"1", "ES-1", "A-1", "B-1", "B-2", "E-1", "MP-1"} <= set(pages)
    assert all(page.mediabox[2:] == [612, 792] for page in reader.pages)
    assert all("Wisconsin" in text for text in texts)

    references = re.findall(r"Exhibit (\d+) \(page ?([A-Z]+-\d+) ?\)", " ".join(texts))
    assert {int(number) for number, _ in references} == set(range(1, 15))
    for number, page in references:
        assert f"Exhibit {number}. " in pages[page]

    listed = extracted[texts.index(pages["TC-1"])]
    entries = re.findall(r"(?m)^(.+?)(?: ?\.){3,}.*?([A-Z]+-\d+)$", listed)
    assert len(entries) > 35
    for title, page in entries:
        assert title.strip() in pages[page]
    assert "Section B. Support" in [item.title for item in reader.outline if not isinstance(item, list)]


def test_twelve_tables_stay_inside_the_margins(tmp_path):
    table = STANDALONE[STANDALONE.index("[tables.fleet]") : STANDALONE.index("[ulae]")]
    more = "".join(table.replace("leet", f"leet_of_long_haul_vehicles_{n}") for n in range(11))
    data = render(ilfkit.run(write(tmp_path, STANDALONE + more))._review, ["pdf"])[0]["circular.pdf"]
    starts = []

    def note_start(text, page_matrix, text_matrix, *_):
        if text.strip():
            starts.append(page_matrix[4] + text_matrix[4] * page_matrix[0])

    for page in pypdf.PdfReader(io.BytesIO(data)).pages:
        text = page.extract_text(visitor_text=note_start)
        assert not re.search(r"Exhibit \d+\. [^\n]*\n[^\n]*E-\d+$", text)  # a stranded heading
    assert 500 < max(starts) < 549
