"""A company's own templates."""

import io
import re

import pypdf
import pytest

import ilfkit
from ilfkit.documents.parts import Parts
from ilfkit.documents.templating.shipped_templates import LATER_VARIABLES
from ilfkit.documents.templating.templates import Templates
from ilfkit.documents.variables.review import document_variables
from tests.documents.helpers import build
from tests.support import ROOT, write

DOCS = (ROOT / "docs" / "documents.md").read_text(encoding="utf-8")


def in_a_block(text):
    return {"circular.md": '{% extends "ilfkit/circular.md" %}\n{% block notes %}\n' + text + "\n{% endblock %}"}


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


def test_a_circular_of_its_own_can_include_our_parts(tmp_path):
    """It defines what the first release's circular did, and no more."""
    own = """
    {% set several, loaded, estimated, declared, experienced = false, false, [], tables, [] %}
    {% macro names(some) %}{% endmacro %}{% macro shown(value, format) %}{% endmacro %}{% macro rule() %}{% endmacro %}
    {% include "summary.md" %}{% include "support.md" %}{% include "manual-page.md" %}
    """
    circular = build(tmp_path, {"circular.md": own})[0]["circular.md"]
    assert b"The selected factors are the indicated ones at every limit." in circular


def test_a_companys_own_names_and_files_leave_our_blocks_alone(tmp_path):
    names = "".join(f"{{% set {name} = 'own' %}}" for name in LATER_VARIABLES)
    start = '{% extends "ilfkit/circular.md" %}{% import "shared.md" as shared %}' + names
    block = "{% block notes %}\n{{ shared.hello() }} {{ base }} {{ impact }}.\n{% endblock %}"
    before = build(tmp_path, {})[0]["circular.md"].decode().splitlines()
    templates = {"circular.md": start + block, "shared.md": "{% macro hello() %}Hello{% endmacro %}"}
    after = build(tmp_path, templates)[0]["circular.md"].decode().splitlines()
    assert [line for line in after if line and line not in before] == ["Hello own own."]
    assert [line for line in before if line not in after] == []


def test_every_variable_is_of_the_first_release_or_listed_as_later(wisconsin_result):
    first = """filing missing limits formats tables overall section masthead contents page_break manual rounding group
        experience has_current costs components exhibits links illustration claims bootstrap scenarios deviation
        record"""
    variables = document_variables(wisconsin_result._review, [], Templates(company=None), Parts())
    assert {*variables, "draft"} == {*first.split(), *LATER_VARIABLES}


def test_an_explanation_can_be_replaced(tmp_path):
    files, _ = build(tmp_path, {"components/ulae-percent.md": "We charge {{ options.factor | percent(2) }}."})
    assert b"We charge 8.50%." in files["circular.md"]
    assert b"ULAE is the cost of handling" not in files["circular.md"]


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
        ("{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}", "steps"),
        ("{% set s = 'a' * 9999 %}{% for a in s %}{% for b in s if 0 %}{% endfor %}{% endfor %}", "steps"),
        ("{% macro m(n) %}{% if n %}{{ m(n - 1) }}{{ m(n - 1) }}{% endif %}{% endmacro %}{{ m(60) }}", "steps"),
        ("{% set n = namespace(s='a') %}{% for a in range(60) %}{% set n.s = n.s ~ n.s %}{% endfor %}", "too long"),
        ("{% set n = namespace(s=[1]) %}{% for a in range(60) %}{% set n.s = n.s + n.s %}{% endfor %}", "too long"),
        ("{% set n = namespace(x=9) %}{% for a in range(60) %}{% set n.x = n.x * n.x %}{% endfor %}", "too large"),
        ("{{ 'a' | center(10000000000) }}", "too long"),
        ("{{ 'a'.ljust(10000000000) }}", "too long"),
        ("{{ ('a' * 99999).replace('a', 'b' * 99999) }}", "too long"),
        ("{{ '%10000000000s' % 'a' }}", "too wide"),
        ("{{ '%*s' % (10000000000, 'a') }}", "too wide"),
        ("{{ '%.10000000000f' % 1 }}", "too wide"),
        ("{{ '{:10000000000}'.format(1) }}", "too wide"),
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
