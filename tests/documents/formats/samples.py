"""Small documents, made without running a filing."""

import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

from lxml import etree

from ilfkit import Cell, Chart, Grid, Series
from ilfkit.documents.bands import in_bands
from ilfkit.documents.document import parse_document
from ilfkit.documents.formats.markdown import to_markdown
from ilfkit.documents.formats.pdf.source import pdf_source
from ilfkit.documents.formats.pdf.typesetting import start_typesetting
from ilfkit.documents.formats.web import to_html
from ilfkit.documents.formats.word.body import to_docx
from ilfkit.documents.look import Look
from ilfkit.documents.parts import Parts, layout_functions
from ilfkit.documents.templating.budget import Budget
from ilfkit.documents.templating.sandbox import sandbox
from ilfkit.plugin_api.exhibits import Revised

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "c": "http://schemas.openxmlformats.org/drawingml/2006/chart",
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
LOOK = Look(
    title="Title",
    publisher="Mutual",
    running_head="Head",
    running_foot="Foot",
    draft=True,
    colour="#1f3a5f",
    logo=None,
    css="",
)

BANDS = ["Below -10%", "-10% to -5%", "-5% to 0%", "No change", "0% to 2%", "2% to 5%", "5% to 10%", "Over 10%"]
HISTOGRAM = Chart(
    title="Policyholders by change",
    series=[
        Series("Uncapped", BANDS, [30, 120, 900, 1500, 800, 420, 90, 45], "bar"),
        Series("Capped", BANDS[1:-1], [150, 900, 1500, 800, 420, 135], "bar"),
    ],
    x_label="Change in premium",
    y_label="Policyholders",
)
SIZES = [1e3, 1e4, 1e5, 2e6]
CURVES = Chart(
    title="Curves",
    series=[
        Series(style, SIZES, [n / size for size in SIZES], style)
        for n, style in [(100, "line"), (200, "dashed"), (400, "dotted"), (800, "points")]
    ],
    x_label="Size",
    y_label="Survival",
    log_x=True,
    log_y=True,
    marks={"Truncation": 5e4, "Off the chart": 1e12},
)
STACKED = Chart(
    title="Costs",
    series=[Series("Loss", [1e5, 1e6], [900, 2000], "bar"), Series("ALAE", [1e6], [300], "bar")],
    x_label="Limit",
    y_label="Dollars",
)
MARKED = Grid(
    ["Limit", "Factor"],
    [
        ["Changed", Revised(1.25, "0.00", old=1.2)],
        ["New", Revised(1.5, "0.00")],
        ["Withdrawn", Revised(None, "0.00", old=1.75)],
    ],
)
LONG = Grid(["Number", "Square"], [[Cell(n), Cell(n * n)] for n in range(70)], title="Long", totals=1)
WIDE = Grid([f"Column {n}" for n in range(16)], [[Cell(1234567.0, "#,##0")] * 16], title="Wide")

LISTS = """
3. First
4. Second

   More of the second.

   - Bullet
     1. Deep
   - Another
5. Third

Between.

1. Afresh
   1. Inner
2. Again
   1. Inner afresh
"""
EVERYTHING = (
    r"""
{{ section("") }}
{{ masthead("Mutual", ("Left", "Right")) }}
# Contents
{{ contents() }}
{{ section("A") }}
# Words
See [the exhibits](#exhibits), [the **web**](https://example.com/a?b=1&c=2) and ==[the actuary's *name*]==.

++A new paragraph, with $x^2$ and [a link](#words).++

Old, ++new++, `code`, ~~struck~~, C++ and A++. {{ "Line\vbreak, co\x1eop, hy\x1fphen." }}
"""
    + LISTS
    + r"""
-
- - Starts with a list
- | A | B |
  | - | -: |
  | *a* | ==[b]== |

> - Quoted

---

    code
      block

## Formulas
$$ \sum_{i=1}^{n} w_i \left( \frac{a}{b} \right)^2 + \int_0^L S(x) \, dx = \sqrt[3]{x} + (T / x)^{\alpha} \ln x $$
$$ f(x) = \begin{cases} \hat x & x < 1 \\ \overline{ab} & \text{otherwise} \end{cases} $$
$$ \binom{n}{k} \underbrace{a+b}_{c} $$
$$ \begin{aligned} a &= \min(b, c) \\ &= E[X \mid Y] \phantom{x} \end{aligned} $$

Before $$ x_1^2 $$ after.
{{ section("B") }}
# Exhibits
{{ place(histogram) }}
{{ page_break() }}
{{ place(marked, curves, stacked, wide, long) }}
"""
)


def document(template, **variables):
    parts = Parts()
    samples = {
        "histogram": HISTOGRAM,
        "curves": CURVES,
        "stacked": STACKED,
        "marked": MARKED,
        "long": LONG,
        "wide": WIDE,
    }
    functions = layout_functions(parts) | {"place": lambda *exhibits: parts.place(*in_bands(exhibits))}
    text = sandbox(None, Budget()).from_string(template).render(samples | functions | variables)
    return parse_document(text, parts, LOOK)


def in_every_format(parsed):
    with ThreadPoolExecutor() as background:
        pdf = start_typesetting(pdf_source(parsed, None), background).result()
    return {
        "docx": to_docx(parsed, None),
        "pdf": pdf,
        "html": to_html(parsed),
        "md": to_markdown(parsed),
    }


def word(template, **variables):
    return zipfile.ZipFile(io.BytesIO(to_docx(document(template, **variables), None)))


def part(package, name="word/document.xml"):
    return etree.fromstring(package.read(name))


def find(xml, path):
    return xml.xpath(path, namespaces=NAMESPACES)


def words(xml):
    return "".join(find(xml, ".//w:t/text()"))
