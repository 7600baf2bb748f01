import json

import jsonschema
import pytest
import tomli

from tests.support import DATA, ROOT, SHARED, cli, needs_shared


def validator(*arguments):
    schema = json.loads(cli("schema", *arguments).stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


@pytest.fixture(scope="module")
def plain():
    return validator()


def faults(validator, text):
    filing = json.loads(json.dumps(tomli.loads(text), default=str))
    return [error.message for error in validator.iter_errors(filing)]


@pytest.mark.parametrize(
    "path", [*sorted(ROOT.glob("filings/**/*.toml")), DATA / "format-1.toml"], ids=lambda p: p.name
)
def test_shipped_filings_validate(plain, path):
    assert faults(plain, path.read_text("utf-8")) == []


@needs_shared
def test_the_examples_validate():
    with_plugin = validator("--plugin", SHARED / "examples/capped_ulae.py")
    found = [faults(with_plugin, path.read_text("utf-8")) for path in SHARED.glob("examples/*.toml")]
    assert found and not any(found)


def test_a_plugins_model_is_known_only_with_the_plugin(plain):
    text = (ROOT / "plugins/acme/acme-wisconsin.toml").read_text()
    assert faults(plain, text)
    assert not faults(validator("--plugin", ROOT / "plugins/acme/ilfkit_acme.py"), text)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("limits.basic = '1M'", "limit.basic = '1M'"),
        ("limits.basic = '1,000,000'", "limits.basic = 'lots'"),
        ("ulae.factor = 0.1", "ulae.factr = 0.1"),
        ("ulae.factor = '8.5%'", "ulae.factor = 8.5"),
        ("ulae.model = 'percent'", "ulae.model = 'precent'"),
        ("risk_load = { model = 'variance', k = 1 }", "risk_load = { model = 'meyers', k = 1 }"),
        ("tables.a.severity.means = [1]", "tables.a.severity.means = [-1]"),
        ("tables.a.current = { 100k = 1 }", "tables.a.current = { basic = 1 }"),
        ("lag.ratios = { file = 'a', cells = 'A1:A3' }", "lag.ratios = { file = 'a', cell = 'A1:A3' }"),
        ("ulae.factor = { file = 'a', cells = 'A1' }", "ulae.factor = { cells = 'A1' }"),
        (
            "tables.a.current = { file = 'a', cells = 'A1:A,B1:B', limits_in = 'thousands' }",
            "tables.a.current = { file = 'a', cells = 'A1:A,B1:B', limits_in = 'thousand' }",
        ),
        ("tables.a.current = { 1M = 2 }", "tables.a.current = { 1M = 2, file = 'a' }"),
        ("tables.a.weight = 1", "tables.a.wieght = 1"),
        ("allocation.model = 'none'", "tables.a.allocation.model = 'none'"),
        ("lag.ratios = [0.3, 0.2, 0.4]", "lag.ratios = [0.3, 0.2]"),
        ("claims.columns.indemnity = 'Paid'", "claims.columns.indemity = 'Paid'"),
        ("filing.applies_to = 'written'", "filing.applies_to = 'writen'"),
        ("filing.effective = 2021-01-01", "filing.effective = 2021"),
        ("sensitivity = [{ name = 'a', trend.rate = 0.1 }]", "sensitivity = [{ name = 'a', trend.rat = 0.1 }]"),
    ],
)
def test_slips_are_caught(plain, right, wrong):
    assert faults(plain, f"format = 1\n{right}") == []
    assert faults(plain, f"format = 1\n{wrong}")
