"""Formulas as Word's own equations."""

import re

import pytest
from lxml import etree

from ilfkit.documents.formats.maths import parse_formula
from ilfkit.documents.formats.word.maths import to_omml
from tests.documents.formats.samples import document, find
from tests.support import ROOT


def formula_of(markdown):
    [formula] = document("{{ text | safe }}", text=markdown).formulas
    return formula


def outline(xml):
    """Such as f(num(a)den(b)), without the settings."""
    name = etree.QName(xml).localname
    if name == "r":
        return xml[-1].text
    if name.endswith("Pr"):
        return ""
    return f"{name}({''.join(outline(child) for child in xml)})"


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\frac{a}{b_1^2}", "f(num(a)den(sSubSup(e(b)sub(1)sup(2))))"),
        (r"\sum_i w (a - b) + c", "nary(sub(i)sup()e(wd(e(a−b))))+c"),
        (r"[\int_0^L x] y", "d(e(nary(sub(0)sup(L)e(x))))y"),
        (r"(T / x)^a", "sSup(e(d(e(T/x)))sup(a))"),
        (r"\left( a \right)^2", "sSup(e(d(e(a)))sup(2))"),
        (r"\sqrt{a} \sqrt[3]{b}", "rad(deg()e(a))rad(deg(3)e(b))"),
        (r"\hat x \overline{y}", "acc(e(x))bar(e(y))"),
        (r"\begin{cases} a & b \\ c & d \end{cases}", "d(e(m(mr(e(a)e(b))mr(e(c)e(d)))))"),
        (r"a) (b", "a)(b"),
    ],
)
def test_structure(latex, expected):
    assert outline(to_omml(formula_of(f"${latex}$"))) == f"oMath({expected})"
    assert outline(to_omml(formula_of(f"$$ {latex} $$"))).startswith("oMathPara(oMath(")


def test_no_formula_of_ours_loses_a_symbol():
    files = [path for folder in ("plugins", "templates") for path in (ROOT / folder).rglob("*")]
    texts = [path.read_text("utf-8") for path in files if path.suffix in (".md", ".py", ".jinja")]
    formulas = {latex for text in texts for latex in re.findall(r"\$\$ .+? \$\$", text) if "{%" not in latex}
    assert len(formulas) > 25
    for latex in formulas:
        formula = formula_of(latex)
        symbols = find(to_omml(formula), ".//m:t/text() | (.//m:begChr | .//m:endChr | .//m:naryPr/m:chr)/@m:val")
        given = "".join(parse_formula(formula).itertext())
        kept = "".join(symbols).replace("\u200b", "")
        if not re.search(r"\\(hat|bar|tilde|overline)", latex):
            assert sorted("".join(kept.split())) == sorted("".join(given.split())), latex
