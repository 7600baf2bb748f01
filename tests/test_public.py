"""All that programs and plugins may rely on. Entries are only ever added here."""

import inspect
import json
import re

import click
import pytest

import ilfkit
import ilfkit.testing
import ilfkit_iso
from ilfkit.cli import main
from ilfkit.hookspecs import Hooks
from tests.support import DATA, cli, extending

SIGNATURES = {
    "run": "(filing, *, plugins=(), claims=None, book=None)",
    "build": "(*filings, out='out', formats=('pdf', 'html', 'md', 'docx', 'xlsx', 'csv', 'json'))",
    "compare": "(a, b)",
    "price": "(filing, *, limit, table=None, attachment=0, deductible=0)",
    "simulate": "(filing, *, claims, seed=1, table=None, unclassified=0.1, excess=0.2, valuations=None)",
    "OptionError": "(key, message, remedy)",
    "Option": (
        "(help='', *, minimum=None, maximum=None, above=None, below=None, unit=None, replaces=(), "
        "describes_curve=False)"
    ),
    "Cell": "(value, format='General', *, name=None, formula=None, table=None, limit=None, computed=False)",
    "Finding": "(code, text, *, advice='', gravity='doubtful', tables=(), disclosed=True)",
    "Grid": "(columns, rows, *, title='', totals=0, workbook_only=False)",
    "Series": "(label, x, y, style='line')",
    "Chart": "(*, title, series, x_label, y_label, log_x=False, log_y=False, marks=NOTHING)",
    "Exhibit": "(title, parts, *, notes=())",
    "option_grids": "(usages, formats=None)",
    "Basis": "(*, limits, curve, las, alae, ulae, limit_weights, policy_limits, projection=1.0)",
    "Empirical": "(*, boundaries, survival, las, claims, lowest_limit=0, highest_limit)",
    "LagCounts": "(*, counts, visible, sizes=())",
    "LayerCounts": "(*, boundaries, counted, ending, paid, covered, excess)",
    "ReportedClaims": "(*, age, count, size, is_open, floor, top, trend, steps)",
    "Unclassified": "(*, lag, layer, censored, outside, eligible, classified, survival)",
    "Indication": (
        "(*, limits, indicated, unrounded, in_exhibit, basic, decimals, current=NOTHING, pairs=(), off_page=())"
    ),
    "Usage": "(*, key, name, model, basis, estimated, empirical)",
    "ability": "(method)",
    "in_years": "(date)",
    "months_after": "(date, months)",
    "inconsistent_limits": "(limits, factors, decimals)",
    "integral_to": "(function, limits)",
    "least_squares": "(residuals, start, *, jacobian=None, evaluations=400)",
    "rounded_shares": "(amounts, decimals)",
}
MEMBERS = {"Result": {"to_dict", "to_frame", "chart", "warnings"}, "DataFile": {"path", "sha256", "rows", "error"}}
HOOKS = "trend_models allocators lag_models credibility_models tail_smoothers severity_models alae_models ulae_models"
HOOKS += " risk_loads selectors survival_estimators frequency_models development_models"
FLAGS = {
    "factors": "--format --unreadable --watch",
    "build": "--out --format --unreadable --watch",
    "check": "--unreadable",
    "compare": "--format",
    "price": "--table --limit --attachment --deductible --format",
    "simulate": "--claims --seed --out --table --unclassified --excess --valuations --force",
    "export": "--out --force",
    "new filing": "--extends --next --claims --workbook",
    "new plugin": "--component",
    "new templates": "",
    "plugins": "",
    "schema": "",
}


def arguments(function):
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def test_the_names():
    assert set(ilfkit.__all__) == {*SIGNATURES, *MEMBERS, "InputError", "hookimpl", "Array"}
    assert {name: arguments(getattr(ilfkit, name)) for name in SIGNATURES} == SIGNATURES
    assert {name: {m for m in dir(getattr(ilfkit, name)) if m[0] != "_"} for name in MEMBERS} == MEMBERS
    assert (ilfkit.testing.__all__, arguments(ilfkit.testing.check)) == (["check"], "(component, model, options='')")


def test_the_base_class_of_tails():
    base = ilfkit_iso.LayerTail
    methods = {
        "ranges": "(truncation, /)",
        "log_survival": "(sizes, /, *args, **parameters)",
        "survival": "(self, sizes)",
        "fit": "(empirical, /, **options)",
    }
    assert (ilfkit_iso.__all__, arguments(base)) == (["LayerTail"], "(truncation=None, *, fit_from=None)")
    assert {name for name in dir(base) if name[0] != "_"} == {"truncation", "fit_from", *methods}
    assert {name: arguments(getattr(base, name)) for name in methods} == methods


def test_the_hooks():
    assert {name for name in vars(Hooks) if name[0] != "_"} == {f"ilfkit_{name}" for name in HOOKS.split()}


@pytest.mark.parametrize("words", FLAGS)
def test_the_flags(words):
    command = main
    for word in words.split():
        command = command.get_command(click.Context(command), word)
    flags = {flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")}
    assert flags == {*FLAGS[words].split(), "--plugin"}


def filing_keys(schema, path):
    """Each key that the schema allows, with a component's options under each of its models."""
    yield path
    for key, part in schema.get("properties", {}).items():
        yield from filing_keys(part, f"{path}.{key}")
    for part in (schema.get("items"), schema.get("additionalProperties")):
        yield from filing_keys(part, f"{path}.*") if isinstance(part, dict) else ()
    for rule in schema.get("allOf", ()):
        yield from filing_keys(rule["then"], f"{path}({rule['if']['properties']['model']['const']})")


def result_keys(value, path):
    yield path
    for key, item in value.items() if isinstance(value, dict) else ():
        yield from () if key[0].isdigit() else result_keys(item, f"{path}.{key}")
    for item in value if isinstance(value, list) else ():
        yield from result_keys(item, path)


def all_keys(folder):
    schema = json.loads(cli("schema").stdout)
    keys = {*filing_keys(schema, "filing")}
    for kind, component in schema["definitions"].items():
        keys |= {key for key in filing_keys(component, f"filing.{kind}") if "(" in key}
    benchmark = "tables.heavy.severity = { means = [4_500, 25_000, 500_000], weights = [0.77, 0.2, 0.03] }"
    text = f'bootstrap.replicates = 20\ncredibility = {{ model = "layer", k = 300 }}\n{benchmark}'
    keys |= {*result_keys(ilfkit.run("examples/general-liability").to_dict(), "result")}
    return keys | {*result_keys(ilfkit.run(extending(folder, text, "examples/synthetic")).to_dict(), "result")}


def test_no_key_of_format_1_is_lost(tmp_path):
    assert set((DATA / "format-1-keys.txt").read_text().split()) - all_keys(tmp_path) == set()


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_docstring_names_every_parameter(name):
    public = getattr(ilfkit, name)
    assert set(inspect.signature(public).parameters) <= set(re.findall(r"\w+", public.__doc__))
