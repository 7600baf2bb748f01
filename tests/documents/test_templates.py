"""A company's own templates, logo and colour."""

import io
import re
import struct
import zipfile
import zlib

import pypdf
import pytest

import ilfkit
from ilfkit.documents.render import render
from tests.support import ROOT, STANDALONE, write

DOCS = (ROOT / "docs" / "documents.md").read_text(encoding="utf-8")


def build(folder, templates, formats=("md",), keys=""):
    (folder / "ours" / "components").mkdir(parents=True, exist_ok=True)
    for name, text in templates.items():
        write(folder / "ours", text, name)
    filing = write(folder, f'{STANDALONE}[documents]\ntemplates = "ours"\n{keys}')
    return render(ilfkit.run(filing)._review, formats)


def in_a_block(text):
    return {"circular.md": '{% extends "ilfkit/circular.md" %}\n{% block notes %}\n' + text + "\n{% endblock %}"}


def png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    parts = {b"IHDR": struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0), b"IDAT": zlib.compress(b"\0\x80"), b"IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*part) for part in parts.items())


def test_the_documented_example_changes_one_block(tmp_path):
    before = build(tmp_path, {})[0]["circular.md"].decode().splitlines()
    example = re.search(r"```jinja\n(.*?)```", DOCS, re.DOTALL)[1]
    after = build(tmp_path, {"circular.md": example})[0]["circular.md"].decode().splitlines()
    added = r"Our own system takes the factors for \[state\] on \[effective date\]."
    assert [line for line in after if line and line != added] == [line for line in before if line]
    assert added in after


@pytest.mark.parametrize("name", ["circular.md", "summary.md", "support.md", "manual-page.md"])
def test_every_block_is_documented_and_can_be_replaced(tmp_path, name):
    blocks = re.findall(r"{% block (\w+)", (ROOT / "templates" / name).read_text(encoding="utf-8"))
    row = next(line for line in DOCS.splitlines() if line.startswith(f"| `{name}`"))
    assert re.findall(r"`(\w+)`", row.split(". ")[0]) == blocks
    own = "".join(f"{{% block {block} %}}\nOwn {block}.\n{{% endblock %}}" for block in blocks)
    text = build(tmp_path, {name: f'{{% extends "ilfkit/{name}" %}}{own}'}, ["md", "pdf"])[0]["circular.md"].decode()
    assert re.findall(r"(?m)^Own (\w+)\.$", text) == blocks


def test_an_explanation_can_be_replaced(tmp_path):
    files, _ = build(tmp_path, {"components/ulae-percent.md": "We charge {{ options.factor | percent(2) }}."})
    assert b"We charge 8.50%." in files["circular.md"]
    assert b"ULAE is the cost of handling" not in files["circular.md"]


def test_a_misnamed_template_gets_a_warning(tmp_path):
    assert "call it manual-page.md" in build(tmp_path, {"manual_page.md": "x"})[1][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{{ filng.state }}", 'Did you mean "filing"'),
        ("{{ filing.publsher }}", 'Did you mean "publisher"'),
        ("{{ nothing | dollars }}", '"nothing" is undefined'),
        ("{{ nothing | date }}", '"nothing" is undefined'),
        ("{{ 1 | nonsense }}", "No filter named"),
        ("{% if %}", "Expected an expression"),
        ("{{ 1 / 0 }}", "division by zero"),
        (r"$$ \nosuch{x} $$", r"\nosuch isn't a known command"),
        (r"$$ \frac{1}{ $$", "braces"),
        ("{{ filing.__class__ }}", "can't do this"),
        ("{{ section.__globals__ }}", "can't do this"),
        ("{{ tables.append(1) }}", "can't do this"),
        ("{{ 'a' * 10000000000 }}", "too long"),
        ('{% include "../outside.md" %}', "there is no template"),
        ('{% include "ilfkit/../README.md" %}', "there is no template"),
        ('{% include "ilfkit/frame.typ" %}', "there is no template"),
    ],
)
def test_a_fault_names_the_template_and_the_line(tmp_path, text, words):
    write(tmp_path, "outside", "outside.md")
    with pytest.raises(ilfkit.InputError, match=re.escape(words)) as raised:
        build(tmp_path, in_a_block(text))
    assert f"{tmp_path / 'ours' / 'circular.md'}:3:" in str(raised.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{% extends "circular.md" %}', 'Ours is called "ilfkit/circular.md"'),
        ('{% extends "ilfkit/circular.md" %}{% block note %}{% endblock %}', 'Did you mean "notes"'),
    ],
)
def test_slips_in_extending(tmp_path, text, words):
    with pytest.raises(ilfkit.InputError, match=words):
        build(tmp_path, {"circular.md": text})


def test_a_link_doesnt_lead_out_of_the_folder(tmp_path):
    (tmp_path / "ours").mkdir()
    try:
        (tmp_path / "ours" / "linked.md").symlink_to(write(tmp_path, "outside", "outside.md"))
    except OSError:
        pytest.skip("links aren't allowed here")
    with pytest.raises(ilfkit.InputError, match="there is no template"):
        build(tmp_path, in_a_block('{% include "linked.md" %}'))


def test_a_template_cant_write_html_or_typst(tmp_path):
    text = '<script>x</script> ![a](a.png) #read("filing.toml") $\\text{<i>}$\n\n3. [b](file:b)\n   - `c`\n\n---'
    files, _ = build(tmp_path, in_a_block(text) | {"frame.typ": "#panic()"}, ["html", "pdf"])
    assert not re.search(rb"<script|<img|<i>|file:b\"", files["circular.html"])
    assert '#read("filing.toml")' in pypdf.PdfReader(io.BytesIO(files["circular.pdf"])).pages[0].extract_text()


def test_logo_colour_and_style(tmp_path):
    (tmp_path / "logo.png").write_bytes(png())
    keys = 'logo = "logo.png"\ncolour = "#7a1f2b"'
    files, _ = build(tmp_path, {"style.css": "h1 { color: red }"}, ["html", "pdf", "docx"], keys)
    assert all(part in files["circular.html"] for part in (b"data:image/png", b"#7a1f2b", b"h1 { color: red }"))
    assert re.search(rb"/Subtype ?/Image", files["circular.pdf"])
    word = zipfile.ZipFile(io.BytesIO(files["manual-page.docx"]))
    assert word.read("word/media/image1.png") == png()
    assert b"7A1F2B" in word.read("word/styles.xml")


@pytest.mark.parametrize("form", ["pdf", "docx"])
@pytest.mark.parametrize("data", [None, b"text", png()[:12]])
def test_a_bad_logo_is_refused(tmp_path, data, form):
    if data:
        (tmp_path / "logo.png").write_bytes(data)
    with pytest.raises(ilfkit.InputError, match="logo"):
        build(tmp_path, {}, [form], 'logo = "logo.png"')
