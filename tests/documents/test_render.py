"""What holds in every format, and the index of several filings."""

import io
import json
import re
import subprocess
import sys
import zipfile

import ilfkit
from ilfkit.documents.render import render, render_index
from tests.documents.helpers import PROSE, build, text_of
from tests.support import extending


def test_every_document_names_its_source(wisconsin_files):
    assert len(wisconsin_files) == 7
    for name, data in wisconsin_files.items():
        assert "ISO did not issue, review or endorse" in text_of(name, data), name


def test_names_stay_text(tmp_path):
    name = '=SUM(A1) <b> #read("x") $x$ | {{ 1 }} é\tü *a* _b_ `c` [d](e) &amp; \\ \x07 #'
    quoted = json.dumps(name, ensure_ascii=False)
    toml = f"[filing]\npublisher = {quoted}\n[tables.heavy]\nname = {quoted}\nshort_name = {quoted}"
    for file, data in render(ilfkit.run(extending(tmp_path, toml))._review, PROSE)[0].items():
        text = text_of(file, data).replace(" ", "")
        assert text.count(re.sub(r"[\s\x07]", "", name)) == text.count("SUM(A1)") >= 2, file


def test_the_index_compares_the_states(wisconsin_result):
    reviews = [wisconsin_result._review, ilfkit.run("connecticut-2020")._review]
    file_names = {review.filing.stem: ["circular.pdf", "manual-page.pdf"] for review in reviews}
    page = render_index(reviews, file_names).decode()
    cells = [re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row) for row in page.split("<tr>")]
    assert ["Limit", "Wisconsin", "Connecticut"] in cells
    assert ["60,000", "0.86", "–"] in cells
    assert re.findall(r'href="(.*?)"', page) == [
        f"{state}-2020/{name}.pdf" for state in ("wisconsin", "connecticut") for name in ("circular", "manual-page")
    ]
    assert "ISO did not issue" in page


def test_states_built_together_are_as_each_alone(wisconsin_files, tmp_path):
    """Another process, so that Wisconsin has only the others' work to reuse."""
    extending(tmp_path, '[filing]\nstate = "IA"\n[documents]\ncolour = "#7a1f2b"', name="red.toml")
    extending(tmp_path, '[filing]\nstate = "KS"\n[tables.heavy]\ncurrent = { 25k = 0.6 }', name="kansas.toml")
    command = ["-m", "ilfkit", "build", "red.toml", "kansas.toml", "wisconsin-2020", "--format", ",".join(PROSE)]
    subprocess.run([sys.executable, *command], cwd=tmp_path, check=True, capture_output=True)
    for name, data in wisconsin_files.items():
        assert (tmp_path / "out" / "wisconsin-2020" / name).read_bytes() == data, name
    packed = zipfile.ZipFile(io.BytesIO(wisconsin_files["manual-page.docx"]))
    assert {entry.date_time[0] for entry in packed.infolist()} == {1980}


def test_a_changed_template_is_compiled_again(tmp_path):
    assert [build(tmp_path, {"circular.md": text})[0]["circular.md"] for text in "ab"] == [b"a\n", b"b\n"]
