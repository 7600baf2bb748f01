"""What the documents say, held against the result, for each kind of filer and of table."""

import functools
import re

import polars as pl
import pytest

import ilfkit
from ilfkit.documents.render import render
from tests.documents.helpers import text_of
from tests.plugins.helpers import templates_compiled_once  # noqa: F401 (a fixture)
from tests.support import ROOT, extending, write

ISO = "Insurance Services Office (ISO)"
ISOS_FILING = f"{ISO} (CA-2020-IALL1, June 22, 2020)"
FILERS = {
    "company": 'filer = "company"',
    "bureau": 'filer = "bureau"\ncircular = "C-1"\nsubmission = 2022-02-01',
    "unsaid": 'circular = "C-1"',
}
DETAILS = """[filing]
publisher = "Example Mutual"
designation = "EM-1"
issued = 2022-01-10
effective = 2022-04-01
"""
LATER = 'trend = { rate = "9%", assumed_effective = 2022-04-01 }\n'
CLAIMS = 'claims.file = "claims.csv"\n'
BLEND = 'credibility = { model = "layer", k = 300 }\n'
KINDS = {
    "declared": 'ulae.factor = "11%"\n',
    "projected": f"{LATER}curves.project = true\n",
    "estimated": f'{CLAIMS}tail.truncation = "200k"\n',
    "blended": CLAIMS + BLEND + LATER,
    "mixed": f"{CLAIMS}{BLEND}{LATER}tables.heavy.use_claims = false\n",
}
FROM_CLAIMS = ["estimated", "blended", "mixed"]
each_filer = pytest.mark.parametrize("filer", FILERS)
each_kind = pytest.mark.parametrize("kind", KINDS)


class Filed:
    """A filing's result, its main document as Markdown and as a reader sees it, and its manual page."""

    def __init__(self, filing):
        result = ilfkit.run(filing)
        self.result = result.to_dict()
        files, self.warnings = render(result._review, ["md"])
        self.name = "memorandum.md" if "memorandum.md" in files else "circular.md"
        self.markdown = files[self.name].decode()
        self.text = text_of(self.name, files[self.name])
        self.page = files["manual-page.md"].decode()

    def under(self, heading):
        """The Markdown from a heading to the next one of its rank or above."""
        start = re.search(rf"^(#+) (Exhibit \d+\. )?{re.escape(heading)}.*\n", self.markdown, re.M)
        return re.split(rf"^#{{1,{len(start[1])}}} ", self.markdown[start.end() :], flags=re.M)[0]


def table_rows(markdown):
    lines = [line for line in markdown.splitlines() if line.startswith("|") and "---" not in line]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def amount(cell):
    return float(re.sub(r"[\\$,*]", "", cell))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("statements")
    claims = ilfkit.simulate("wisconsin-2020", claims=30_000, seed=4)
    in_two_states = pl.col("state").replace_strict({"IA": "IA"}, default="WI")
    claims.with_columns(state=in_two_states).write_csv(folder / "claims.csv")
    return folder


@pytest.fixture(scope="module")
def filed(folder):
    @functools.cache
    def filed(filer, kind):
        keys = f'replaces = "wisconsin-2020"\n{KINDS[kind]}{DETAILS}{FILERS[filer]}'
        return Filed(extending(folder, keys, name=f"{filer}-{kind}.toml"))

    return filed


@pytest.fixture(scope="module")
def bureau():
    return Filed("wisconsin-2020")


@each_filer
@pytest.mark.parametrize("kind", ["blended", "mixed"])
def test_a_blend_is_not_called_the_claims(filed, filer, kind):
    document = filed(filer, kind)
    head, *lines = table_rows(document.under("Fit of the limited average severity").split("**Extra Heavy")[0])
    assert [re.sub(r"\(\d\) ", "", cell) for cell in head[1:3]] == ["Claims alone", "Blend"]
    line = next(line for line in lines if line[0] == "250,000")
    table = document.result["tables"]["light_medium"]
    for cell, curve in zip(line[1:3], ["empirical", "blended"], strict=True):
        assert amount(cell) == round(table[curve]["las"][table[curve]["boundaries"].index(250_000)])
    assert line[1] != line[2]
    assert "fitted to the claims" not in document.text
    assert "fitted to this filing's claims" not in document.text
    assert f"The complement of credibility is the curve of {ISOS_FILING}" in document.text


@each_filer
@each_kind
def test_the_bureaus_inputs_name_their_owner(filed, filer, kind):
    document = filed(filer, kind)
    for exhibit in ["Increased limit factors", "Allocated loss", "Unallocated loss", "Risk load parameters"]:
        heading = re.search(rf"Exhibit \d+\. {exhibit}", document.markdown)[0]
        assert ISOS_FILING in document.under(heading)
    owners = {(source["input"], source["owner"]) for source in document.result["tables"]["heavy"]["sources"]}
    assert {("weights", ISO), ("alae", ISO), ("ulae", ISO), ("risk_load", ISO), ("current", ISO)} <= owners
    assert (("ulae", "Example Mutual") in owners) == (kind == "declared")
    assert (("claims", "Example Mutual") in owners) == (kind in ("estimated", "blended"))
    assert "the factor that was filed" not in document.text
    if "Severity trend" in document.text:
        assert f"From {ISOS_FILING}: " in document.under("Severity trend")


@each_filer
def test_the_bureaus_references_are_not_the_filers(filed, bureau, filer):
    document = filed(filer, "declared")
    reference = re.search(r"^- (LI-\S+)", bureau.under("References"), re.M)[1]
    if filer == "company":
        assert reference not in document.text
    else:
        assert f"circulars that {ISOS_FILING} refers to" in document.under("References")


def test_an_inherited_override_is_the_bureaus(folder):
    document = Filed(extending(folder, f'tables.heavy.ulae.factor = "11%"\n{DETAILS}{FILERS["company"]}'))
    assert f"0.85 0.86 Kept as selected by {ISOS_FILING}." in document.text


@each_filer
@pytest.mark.parametrize("kind", FROM_CLAIMS)
def test_the_states_are_those_in_the_claims(filed, filer, kind):
    document = filed(filer, kind)
    assert "claims of all states" not in document.text
    if filer == "company":
        assert "Those counted are from Iowa and Wisconsin." in document.text


@each_filer
@each_kind
def test_the_steps_are_those_that_ran(filed, filer, kind):
    document = filed(filer, kind)
    tables = document.result["tables"]
    for key, table in tables.items():
        is_estimated = kind in FROM_CLAIMS and (kind, key) != ("mixed", "heavy")
        assert ("survival" in table["steps"]) == is_estimated
        assert ("credibility" in table["steps"]) == (is_estimated and kind != "estimated")
        assert ("projection" in table["steps"]) == (LATER in KINDS[kind])
    assert ("steps were run here" in document.text) == (kind in FROM_CLAIMS)
    if kind == "mixed":
        assert "run here for Light and Medium, Extra Heavy, Zone-rated and All Other:" in document.text

    recorded = {line[0] for line in table_rows(document.under("Models that ran"))}
    assert ("Tail" in recorded) == (kind in FROM_CLAIMS)
    assert ("Credibility" in recorded) == (BLEND in KINDS[kind])


@each_filer
@each_kind
def test_the_cost_level_is_the_curves(filed, filer, kind):
    document = filed(filer, kind)
    year = 2023 if LATER in KINDS[kind] else 2021
    assert document.result["tables"]["heavy"]["cost_level"] == f"{year}-04-01"
    note = document.under("Calculation of factors: Heavy").strip().splitlines()[-1]
    assert note.endswith(f"of April 1, {year}.")
    assert "of the policies being priced" not in document.text


def test_a_later_trend_date_leaves_a_declared_curves_account_alone(folder):
    document = Filed(extending(folder, f"{LATER}{DETAILS}{FILERS['bureau']}"))
    assert "5.5% a year" in document.under("Trend")
    assert "cost level of April 1, 2021" in document.text
    assert "April 1, 2023" not in document.text


@each_filer
@each_kind
def test_only_a_bureau_tells_companies_what_to_do(filed, filer, kind):
    document = filed(filer, kind)
    assert document.name == ("memorandum.md" if filer == "company" else "circular.md")
    for words in ("company must file", "company should"):
        assert (words in document.text) == (filer == "bureau")
    assert any('filer = "company"' in warning for warning in document.warnings) == (filer == "unsaid")


@each_filer
def test_a_filing_does_not_deviate_from_itself(filed, folder, filer):
    filed(filer, "declared")
    document = Filed(extending(folder, "tables.heavy.alae.ratio = 0.2", parent=f"{filer}-declared.toml"))
    assert not re.search(r"(from|those of|rests on|starts from) EM-1", document.text)
    assert f"The base is that of {ISOS_FILING}" in document.text


@each_filer
@each_kind
def test_the_departures_are_in_words(filed, filer, kind):
    exhibit = filed(filer, kind).under("Deviation from the base")
    assert not re.search(r"[a-z]\.[a-z]|[a-z]_[a-z]|\.\.\.|…", exhibit)
    departures = {line[0]: line[2:] for line in table_rows(exhibit)}
    expected = {
        "declared": ("ULAE factor", ["8.5%", "11%"]),
        "projected": ("Cost level", ["April 1, 2021", "April 1, 2023"]),
        "estimated": ("Payment lag ratios", ["the base's", "estimated from the claims"]),
    }
    name, values = expected.get(kind, ("Credibility k", ["none", "300"]))
    assert departures[name] == values


@each_filer
def test_the_manual_page_holds_only_the_rule_and_marks_what_is_new(filed, filer):
    page = filed(filer, "projected").page
    marked, clean = page.split("(clean version)")
    assert "ilfkit" not in page
    assert "Effective April 1, 2022" in marked
    assert re.search(r"<ins>To price a limit.*</ins>", marked)
    assert "<ins>" not in clean


def test_wording_that_is_in_force_is_not_marked(filed, folder):
    filed("company", "projected")
    keys = 'replaces = "company-projected.toml"\nfiling.designation = "EM-2"\ntrend.assumed_effective = 2023-04-01'
    assert "\nTo price a limit" in Filed(extending(folder, keys, "company-projected.toml")).page.split("(clean")[0]


@pytest.mark.parametrize("kind", [None, *KINDS])
def test_every_filed_factor_can_be_checked_from_the_printed_costs(filed, bureau, kind):
    document = filed("company", kind) if kind else bureau
    lines = table_rows(document.under("Calculation of factors: Heavy"))[1:]
    costs = {amount(line[0]): sum(map(amount, line[1:6])) for line in lines}
    assert list(costs) == document.result["filing"]["manual_limits"]
    assert len(costs) == 21
    for line in lines:
        assert costs[amount(line[0])] / costs[100_000] == pytest.approx(amount(line[6]), abs=0.005)


def test_the_bureaus_circular_says_what_its_figures_are(bureau):
    assert "pareto" not in bureau.under("Models that ran")
    assert "fiscal accident years; State Group 2" in bureau.text
    curves = bureau.under("Mixed exponential parameters")
    for words in ("cost level of April 1, 2021", "State Group 2", "multistate"):
        assert words in curves
    assert "A composite-rated risk is" in bureau.text
    assert "6.0% over all commercial automobile and general liability tables" in bureau.text
    assert "Such a company should make no submission of its own before" in bureau.text


SIGNED = """reason = "Claims have *grown*."
support = "Our own expenses."
data_quality = "Reconciled."
acknowledgment = "Qualified."
actuary = { name = "The signing actuary", credentials = "FCAS" }
"""


def test_a_memorandum_is_a_draft_until_its_blanks_are_filled(filed, folder):
    draft = filed("company", "declared")
    assert "Draft, not for filing" in draft.text
    assert "<mark>[The reason for this filing]</mark>" in draft.markdown

    write(folder, "policy,table,limit,premium\nA,heavy,1000000,1850\n", "policies.csv")
    keys = f'book = {{ file = "policies.csv", as_of = 2021-12-31 }}\n[filing]\n{SIGNED}'
    whole = Filed(extending(folder, keys, "company-declared.toml"))
    assert "<mark>" not in whole.markdown
    assert "Draft" not in whole.text
    assert "Claims have *grown*." in whole.text
    figures = dict(table_rows(whole.under("Rate information")))
    factor = next(row for row in whole.result["tables"]["heavy"]["rows"] if row["limit"] == 1_000_000)["selected"]
    assert amount(figures["Written premium change"]) == round(1000 * factor - 1850)  # 1.85 is in force


def test_every_block_of_the_memorandum_is_documented():
    blocks = re.findall(r"{% block (\w+)", (ROOT / "templates/memorandum.md").read_text("utf-8"))
    lines = (ROOT / "docs/documents.md").read_text("utf-8").splitlines()
    row = next(line for line in lines if line.startswith("| `memorandum.md` | `masthead`"))
    assert re.findall(r"`(\w+)`", row) == blocks


def test_a_company_can_replace_a_block(filed, folder):
    filed("company", "declared")
    (folder / "ours").mkdir()
    template = '{% extends "ilfkit/memorandum.md" %}{% block reason %}Ours. {{ blank("A date") }}{% endblock %}'
    write(folder / "ours", template, "memorandum.md")
    document = Filed(extending(folder, 'documents.templates = "ours"', "company-declared.toml"))
    assert "Ours. <mark>[A date]</mark>" in document.markdown
    assert "The reason for this filing" not in document.text


def test_curves_that_no_file_owns_are_not_called_the_companys(folder):
    review = 'format = 1\nlimits = { basic = "100k", exhibit = ["100k", "1M"] }\n'
    review += 'alae.model = "none"\nulae.model = "none"\nrisk_load.model = "none"\n'
    write(folder, review + "tables.fleet.severity = { means = [50_000], weights = [1] }\n", "typed.toml")
    document = Filed(extending(folder, DETAILS + FILERS["company"], "typed.toml"))
    assert table_rows(document.under("Sources"))[1][:3] == ["Severity curve", "All", "<mark>[whose these are]</mark>"]


@pytest.mark.parametrize("kind", FROM_CLAIMS)
def test_the_dollars_are_the_files(filed, folder, kind):
    lines = (folder / "claims.csv").read_text().splitlines()
    column = lines[0].split(",").index("indemnity")
    paid = sum(float(line.split(",")[column]) for line in lines[1:])
    _, read, *parts = table_rows(filed("company", kind).under("Data"))
    assert [amount(cell) for cell in read[1:]] == [len(lines) - 1, round(paid)]
    assert sum(amount(part[1]) for part in parts) == len(lines) - 1
    assert sum(amount(part[2]) for part in parts) == pytest.approx(paid, abs=len(parts))


@each_filer
def test_current_factors_from_before_the_bureaus_filing_are_not_called_its_own(folder, filer):
    document = Filed(extending(folder, f'ulae.factor = "14%"\n{DETAILS}{FILERS[filer]}'))
    assert f"current factors are those that {ISOS_FILING} shows as in force before it" in document.text
    assert ("The base's factors aren't the current ones" in document.text) == (filer == "company")


def test_a_projection_is_shown_beside_the_bureaus_own_trend(filed):
    document = filed("company", "projected")
    assert "the base's own trend was 5.5% a year" in document.text
    assert "The base's factors aren't the current ones" not in document.text
    assert ["rate", "The annual rate", "+9.0%"] in table_rows(document.under("Severity trend"))


def test_factors_that_are_only_declared_have_no_indication(folder):
    keys = 'format = 1\nlimits = { basic = "100k", exhibit = ["100k", "1M"] }\n'
    keys += "tables.fleet = { factors = { 1M = 1.65 }, current = { 1M = 1.5 } }\n"
    document = Filed(write(folder, keys + DETAILS + FILERS["company"]))
    assert table_rows(document.under("Increased limit factors and"))[-1] == ["1,000,000", "1.50", "1.65", "+10.0%"]
    assert "[The overall change]" in document.text


def test_a_listing_of_large_losses_is_described(folder):
    claims = pl.read_csv(folder / "claims.csv").filter(pl.col("indemnity") > 10_000, pl.col("attachment") == 0)
    claims.write_csv(folder / "large.csv")
    keys = 'claims = { file = "large.csv", threshold = "10k", only.state = ["WI"] }\n'
    document = Filed(extending(folder, keys + BLEND + DETAILS + FILERS["company"]))
    assert "Only rows whose state is WI are used." in document.text
    # 10,000 at the start of 2011 is 17,300 in April 2021, and the next boundary is 20,000.
    assert "only payments above $10,000, before trend, so claims count from $20,000" in document.text
