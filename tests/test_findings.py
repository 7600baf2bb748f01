"""Warnings are data. What a regulator is told doesn't depend on how they, or the tables, are worded."""

import ast
import re
import warnings

import pytest

import ilfkit
from tests.support import ROOT, STANDALONE, disclosures, extending, finding_codes, write

COMPANY = 'filing.filer = "company"\n'
FALLING = "tables.heavy.current = { 750k = 1.8 }\n"
PLUGIN = """import attrs, ilfkit
@attrs.frozen
class Mine:
    name = "mine"
    def cost(self, basis): return basis.las * 0.1
    def cautions(self, usage): return [{}]
@ilfkit.hookimpl
def ilfkit_ulae_models(): return [Mine]
"""


def weaknesses(result, folder):
    with warnings.catch_warnings(action="ignore"):
        [memorandum] = [path for path in ilfkit.build(result, out=folder, formats="md") if path.stem == "memorandum"]
    return memorandum.read_text("utf-8").partition("### Known weaknesses")[2].partition("###")[0].replace("\\", "")


def with_plugin(folder, caution):
    plugin = write(folder, PLUGIN.format(caution), "mine.py")
    return ilfkit.run(extending(folder, COMPANY + 'ulae.model = "mine"'), plugins=[plugin])


def finding(result, code):
    [found] = [found for found in result.to_dict()["findings"] if found["code"] == code]
    return found


def test_the_result_has_each_finding_in_its_parts(tmp_path):
    assert finding(ilfkit.run(extending(tmp_path, FALLING)), "falling_current_factors") == {
        "code": "falling_current_factors",
        "gravity": "doubtful",
        "tables": ["heavy"],
        "text": "Heavy Trucks and Truck-Tractors: the current factors fall, from 1.8 at 750,000 to 1.72 at 1,000,000.",
        "advice": "Check them.",
    }


def test_a_warning_is_a_findings_text_and_advice(tmp_path):
    result = ilfkit.run(extending(tmp_path, FALLING + "trend.rate = 0.07")).to_dict()
    assert len(result["warnings"]) > 1
    assert result["warnings"] == [f"{each['text']} {each['advice']}".strip() for each in result["findings"]]


@pytest.mark.parametrize("name", ["Heavy [HT]", "Misc. Trucks", "Class = 4", "`Heavy`", "book.value", "A --b"])
def test_a_tables_name_hides_none_of_its_weaknesses(tmp_path, name):
    result = ilfkit.run(extending(tmp_path, f'{COMPANY}{FALLING}tables.heavy.name = "{name}"'))
    assert f"{name}: the current factors fall, from 1.8" in weaknesses(result, tmp_path)


def test_a_plugins_plain_text_is_a_finding_that_is_printed_whole(tmp_path):
    result = with_plugin(tmp_path, '"the study [2019] is old. It has few claims."')
    assert finding(result, "ulae.mine")["tables"] == list(result.to_dict()["tables"])
    assert "the study [2019] is old. It has few claims." in weaknesses(result, tmp_path)


def test_a_plugins_finding_keeps_its_advice_out_of_the_memorandum(tmp_path):
    result = with_plugin(tmp_path, 'ilfkit.Finding("old", "the study is old.", advice="Redo it.", gravity="grave")')
    assert result.warnings[0].endswith(": the study is old. Redo it.")
    printed = weaknesses(result, tmp_path)
    assert "the study is old." in printed and "Redo" not in printed


def test_a_plugins_finding_with_an_unknown_gravity_names_the_plugin(tmp_path):
    with pytest.raises(ilfkit.InputError, match=r"plugin mine\.py .* gravity must be one of grave"):
        with_plugin(tmp_path, 'ilfkit.Finding("old", "the study is old.", gravity="bad")')


def test_a_slip_in_typing_is_not_disclosed(tmp_path):
    result = ilfkit.run(extending(tmp_path, "trend.rate = 0.07"))
    assert (finding_codes(result), disclosures(result)) == (["idle_option"], [])


SIX = "tables.heavy.current = { 100k = 1, 300k = 1.3, 500k = 1.5, 1M = 1.8, 2M = 2.1, 5M = 2.6 }"


def test_current_factors_for_some_limits_get_a_finding_that_names_the_others(tmp_path):
    found = finding(ilfkit.run(extending(tmp_path, SIX, "reviews/ca-2019-group-2")), "mixed_current_factors")
    others = "250,000, 400,000, 750,000, 1,500,000, 2,500,000, 3,000,000, 7,500,000 and 10,000,000"
    assert found["tables"] == ["heavy"]
    assert f"at {others} are an earlier filing's" in found["text"]


@pytest.mark.parametrize(
    ("parent", "text"),
    [
        ("wisconsin-2020", ""),
        ("wisconsin-2020", 'replaces = "wisconsin-2020"\n' + SIX),
        ("reviews/ca-2019-group-2", 'limits = { exhibit = ["100k", "300k", "500k", "1M", "2M", "5M"] }\nWEIGHTS' + SIX),
    ],
)
def test_current_factors_of_one_set_get_none(tmp_path, parent, text):
    text = text.replace("WEIGHTS", "tables.heavy.limit_weights = { 1M = 1 }\n")
    assert "mixed_current_factors" not in finding_codes(ilfkit.run(extending(tmp_path, text, parent)))


@pytest.mark.parametrize(("factor", "is_mixed"), [(1.8, True), (1.85, False)])  # ISO selected 1.85
def test_current_factors_laid_over_those_of_an_inherited_replaces(tmp_path, factor, is_mixed):
    extending(tmp_path, 'replaces = "wisconsin-2020"', name="company.toml")
    result = ilfkit.run(extending(tmp_path, f"tables.heavy.current.1M = {factor}", "company.toml"))
    assert ("mixed_current_factors" in finding_codes(result)) == is_mixed


def test_an_heir_that_sets_nothing_keeps_the_finding(tmp_path):
    write(tmp_path, STANDALONE.replace("alae =", "current = { 500k = 1.4, 1M = 1.6 }\nalae ="), "bureau.toml")
    extending(tmp_path, "tables.fleet.current = { 1M = 1.5 }", "bureau.toml", "company.toml")
    assert finding_codes(ilfkit.run(extending(tmp_path, "", "company.toml"))) == ["mixed_current_factors"]


def test_a_new_set_of_current_factors_may_come_in_two_files(tmp_path):
    write(tmp_path, STANDALONE.replace("alae =", "current = { 500k = 1.4, 1M = 1.6 }\nalae ="), "bureau.toml")
    extending(tmp_path, "tables.fleet.current = { 1M = 1.5 }", "bureau.toml", "company.toml")
    assert finding_codes(ilfkit.run(extending(tmp_path, "tables.fleet.current = { 500k = 1.3 }", "company.toml"))) == []


def codes_in_the_source():
    codes = set()
    for path in [*(ROOT / "ilfkit").rglob("*.py"), *(ROOT / "plugins").glob("[it]*/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_finding = isinstance(node, ast.Call) and re.search(r"Finding|structurer\.warn$", ast.unparse(node.func))
            if is_finding and node.args and isinstance(node.args[0], ast.Constant):
                codes.add(node.args[0].value)
    return codes


def test_every_code_is_in_the_manual_and_no_other():
    page = (ROOT / "docs/findings.md").read_text("utf-8")
    cells = re.findall(r"^\| (`.*?) \|", page.partition("## The codes")[2], re.M)
    assert set(re.findall(r"`(\w+)`", " ".join(cells))) == codes_in_the_source()
