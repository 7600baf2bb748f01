"""What the circular says."""

import re

import pytest

import ilfkit
from ilfkit.documents.render import render
from tests.support import NO_COSTS, ROOT, STANDALONE, extending, write


def circular(filing, **arguments):
    return render(ilfkit.run(filing, **arguments)._review, ["md"])[0]["circular.md"].decode()


@pytest.fixture(scope="module")
def wisconsin(wisconsin_result):
    files, _ = render(wisconsin_result._review, ["md"])
    return files["circular.md"].decode()


def test_the_cover_gives_the_published_headlines(wisconsin):
    cover = wisconsin.split("# Executive summary")[0]
    for words in ("+0.6%", "4.7%", "CA-2020-IALL1", "written on or after **November 1, 2020**", "October 22, 2020"):
        assert words in cover
    assert "edition date 11-20" in cover
    assert "Draft" not in wisconsin
    assert not {"## Contacts", "## Copyright", "## Actuarial acknowledgment"} & set(wisconsin.splitlines())


def test_there_are_fourteen_exhibits_and_every_link_has_a_heading(wisconsin):
    assert re.findall(r"(?m)^## Exhibit (\d+)\.", wisconsin) == [str(n) for n in range(1, 15)]
    headings = re.findall(r"(?m)^#+ (.*)", wisconsin)
    anchors = {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
    assert set(re.findall(r"\]\(#(.*?)(?:-[12])?\)", wisconsin)) <= anchors


def test_the_illustration_gives_the_known_survival(wisconsin):
    assert re.findall(r"\| (\d/\d) \| (0\.\d{4}) \|", wisconsin) == [
        ("6/9", "0.6667"),
        ("3/6", "0.3333"),
        ("1/4", "0.0833"),
    ]


def test_departures_from_the_indication_have_their_reasons(wisconsin):
    assert re.search(r"350,000 \| 1.33 \| 1.32 \| Keeps the table consistent", wisconsin)
    assert re.search(r"60,000 \| 0.85 \| 0.86 \| The published inputs give 0.8549", wisconsin)


def test_another_filing_has_nothing_left_over(tmp_path):
    second = STANDALONE[STANDALONE.index("[tables.fleet]") : STANDALONE.index("[ulae]")].replace("leet", "arm")
    text = circular(write(tmp_path, (STANDALONE + second).replace("100_000", "50_000")))
    assert not re.findall(r"(?i)truck|wisconsin|(?-i:ISO)|\bauto|zone|state group|\$100,000|\bNone\b", text)
    assert r"basic limit of \$50,000" in text
    assert "There are 2 tables" in text
    assert "are declared in the filing" in text
    assert "## Survival" not in text


def test_a_replaced_curve_isnt_credited_to_the_reviews_data(tmp_path):
    curve = '[tables.heavy]\nshort_name = "Big"\nseverity = { model = "lognormal", mu = 8, sigma = 1.7 }'
    assert "The data above are not the source for Big." in circular(extending(tmp_path, curve))


def test_a_plugin_without_wording_gets_its_docstring_and_a_deviation(tmp_path):
    plugin = """
import attrs, ilfkit

@attrs.frozen
class Flat:
    "ULAE is a flat <amount> of $ for each claim."
    name = "flat"
    amount: float
    def cost(self, basis):
        return basis.las * 0 + self.amount

@ilfkit.hookimpl
def ilfkit_ulae_models():
    return [Flat]
"""
    filing = extending(tmp_path, '[ulae]\nmodel = "flat"\namount = 900')
    text = circular(filing, plugins=[write(tmp_path, plugin, "flat.py")])
    assert r"ULAE is a flat \<amount> of \$ for each claim." in text
    assert "share of indemnity and ALAE" not in text
    assert "## Deviation from CA-2020-IALL1" in text


def test_a_file_that_changes_no_factor_still_deviates_from_the_bureau(tmp_path):
    extending(tmp_path, 'filing.designation = "OWN"\nulae.factor = 0.5', name="company.toml")
    assert "## Deviation from CA-2020-IALL1" in circular(extending(tmp_path, 'filing.title = "T"', "company.toml"))
    next_filing = extending(tmp_path, 'filing.designation = "NEXT"', "company.toml")
    assert "## Deviation from CA-2020-IALL1" in circular(next_filing)


def test_claims_get_an_account_intervals_and_sensitivity(tmp_path):
    sizes = [0, *(round(500 * 1.02**n) for n in range(300))]
    write(tmp_path, "\n".join(["indemnity", *map(str, sizes)]), "claims.csv")
    filing = f"""format = 1
limits = {{ basic = 10_000, exhibit = [10_000, 50_000] }}
claims = {{ file = "claims.csv" }}
trend = {{ model = "none" }}
lag = {{ model = "none" }}
tail = {{ truncation = 50_000 }}
bootstrap = {{ replicates = 20 }}
sensitivity = [{{ name = "No tail", tail = {{ model = "none" }} }}]
[tables.only]
{NO_COSTS}"""
    text = circular(write(tmp_path, filing))
    for words in ("Of 301 rows read, 300 were used", "middle 90%", "leave out error in the trend", "No tail"):
        assert words in text
    assert "## Survival" in text
    assert not re.search("declared in the filing|## Claims of unknown table|## Credibility|multipliers", text)


def test_own_claims_arent_credited_to_the_inherited_sources(tmp_path):
    claims = (ROOT / "filings" / "examples" / "synthetic-claims.csv").as_posix()
    text = circular(extending(tmp_path, f'claims.file = "{claims}"\ncredibility = {{ model = "layer", k = 200 }}'))
    assert "The data of the review that it extends come from" in text
    assert "valued on" not in text
