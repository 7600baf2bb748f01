"""Imports point only downward, and plugins import only public names."""

import ast
import tomllib

import pytest

import ilfkit
import ilfkit_iso
from tests.support import ROOT

#: From the bottom up. A module imports from its own folder and from those before it.
LAYERS = [
    "plugin_api",
    "size_limits",
    "text",
    "tabular",
    "config",
    "models",
    "filing",
    "inheritance",
    "claims",
    "book",
    "development",
    "estimation",
    "pricing",
    "analysis",
    "documents",
    "hookspecs",
    "result",
    "runner",
    "api",
    "testing",
    "__init__",
    "cli",
    "__main__",
]
PUBLIC = {"ilfkit": ilfkit.__all__, "ilfkit.testing": ["check"], "ilfkit_iso": ilfkit_iso.__all__}


def imports(source):
    """Each absolute import as (module, name), those inside functions too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (("." * node.level + (node.module or ""), alias.name) for alias in node.names)


def upward(layer, source):
    faults = []
    for module, name in imports(source):
        package, _, rest = module.partition(".")
        if package == "ilfkit":
            target = rest.split(".")[0] or (name if name in LAYERS else "__init__")
            if LAYERS.index(target) > LAYERS.index(layer):
                faults.append(module)
        elif package in ("", "ilfkit_iso", "ilfkit_textbook"):  # a relative import would hide its direction
            faults.append(module)
    return faults


def private(source):
    return [
        f"{module} {name}"
        for module, name in imports(source)
        if module.startswith("ilfkit") and not (module in PUBLIC and name in (None, *PUBLIC[module]))
    ]


def test_imports_point_only_downward():
    files = {path.relative_to(ROOT / "ilfkit"): path for path in (ROOT / "ilfkit").rglob("*.py")}
    layers = {name: name.parts[0].removesuffix(".py") for name in files}
    assert set(layers.values()) == set(LAYERS)
    faults = {str(name): upward(layers[name], path.read_text("utf-8")) for name, path in files.items()}
    assert {name: found for name, found in faults.items() if found} == {}


def test_plugins_import_only_public_names():
    files = [path for path in (ROOT / "plugins").rglob("*.py") if not {"tests", "build"} & set(path.parts[-3:])]
    assert len(files) > 20
    assert [fault for path in files for fault in private(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "line",
    ["from ilfkit.pricing.costs import Costs", "import ilfkit.api", "from ilfkit import run", "from .. import cli"],
)
def test_an_upward_import_is_seen(line):
    assert upward("claims", f"def late():\n    {line}")


@pytest.mark.parametrize(
    "line", ["from ilfkit import filing", "from ilfkit.tabular import table", "from ilfkit_iso.lag import Geometric"]
)
def test_a_private_import_is_seen(line):
    assert private(line)


def test_the_wheel_lists_every_folder_of_the_engine():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    folders = {".".join(file.parent.relative_to(ROOT).parts) for file in (ROOT / "ilfkit").rglob("*.py")}
    assert folders - set(listed) == set()


#: These take a loaded Filing. The runner, the API and the commands only pass the files on to be loaded.
ABOVE_LOADING = ["claims", "book", "development", "estimation", "pricing", "analysis", "documents"]
#: What tells one of a filing's files from another.
OF_THE_CHAIN = {"chain", "ancestors", "owns", "depth_of", "first_to_set", "last_to_set", "lineage", "origins_of"}


def looks_at_the_chain(source):
    used = {node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)}
    imported = {name for module, name in imports(source) if module.startswith("ilfkit")}
    return ((used - ({"chain"} if "itertools.chain" in source else set())) | imported) & OF_THE_CHAIN


def test_nothing_above_loading_looks_at_the_chain_of_files():
    folders = LAYERS[LAYERS.index("inheritance") + 1 :]
    files = [path for name in folders for path in (ROOT / "ilfkit").glob(f"{name}/**/*.py")]
    files += (ROOT / "ilfkit").glob("*.py")
    assert len(files) > 100
    assert [path.name for path in files if looks_at_the_chain(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("folder", ABOVE_LOADING)
def test_the_calculation_imports_nothing_of_inheritance(folder):
    sources = [path.read_text("utf-8") for path in (ROOT / "ilfkit" / folder).rglob("*.py")]
    assert sources
    assert [module for source in sources for module, _ in imports(source) if "inheritance" in module] == []


@pytest.mark.parametrize(
    "line", ["filing.chain[-1]", "filing.owns(node)", "from ilfkit.inheritance.chain import lineage"]
)
def test_a_look_at_the_chain_is_seen(line):
    assert looks_at_the_chain(line)
