"""A plugin's file never runs on another folder's data, or on data that has since changed."""

import os
import sys

import pytest

import ilfkit
from ilfkit.models.plugin_files import forget_helpers
from tests.support import cli, extending, rows, write

MODEL = """
import functools, pathlib, sys, attrs, ilfkit
HERE = pathlib.Path(__file__).parent
{}

@attrs.frozen
class Flat:
    name = "flat"
    def cost(self, basis):
        return 0 * basis.limits + fee()

@ilfkit.hookimpl
def ilfkit_ulae_models():
    return [Flat]
"""
READ = "float((HERE / 'fee.txt').read_text())"
WAYS = {
    "as it loads": f"FEE = {READ}\ndef fee(): return FEE",
    "once, when first called": f"@functools.cache\ndef fee(): return {READ}",
    "through a module beside it": "sys.path.append(str(HERE))\nfrom fee_reader import fee",
    "with polars": "import polars\nFEE = polars.read_csv(HERE / 'fee.txt', has_header=False).item()\nfee = lambda: FEE",
    "through a module imported late": "sys.path.append(str(HERE))\ndef fee(): import fee_reader; return fee_reader.FEE",
    "through a module that it never names": "sys.path.append(str(HERE))\nfee = lambda: __import__('fee_' 'reader').FEE",
}
HELPER = f"import pathlib\nHERE = pathlib.Path(__file__).parent\nFEE = {READ}\ndef fee(): return FEE"


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    forget_helpers()


def plugin_in(folder, way, fee):
    folder.mkdir()
    write(folder, str(fee), "fee.txt")
    write(folder, HELPER, "fee_reader.py")
    return write(folder, MODEL.format(WAYS[way]), "plugin.py")


def run(plugin, **settings):
    return ilfkit.run({"extends": "wisconsin-2020", "ulae": {"model": "flat"}, **settings}, plugins=[plugin])


def ulae(result):
    return rows(result, "heavy")[1_000_000]["ulae"]


@pytest.mark.parametrize("way", WAYS)
def test_the_same_code_in_two_folders(tmp_path, way):
    north = plugin_in(tmp_path / "north", way, 100)
    south = plugin_in(tmp_path / "south", way, 2000)
    results = [run(north), run(south), run(north)]
    assert [ulae(result) for result in results] == [100, 2000, 100]


@pytest.mark.parametrize("way", [way for way in WAYS if not way.endswith(("imported late", "never names"))])
def test_the_same_code_with_other_data_has_its_part_in_a_comparison(tmp_path, way):
    north = run(plugin_in(tmp_path / "north", way, 100))
    south = run(plugin_in(tmp_path / "south", way, 2000))
    assert list(ilfkit.compare(north, south)["parts"]) == ["ulae"]


def test_a_result_is_refused_once_its_plugin_gives_other_figures(tmp_path):
    plugin = write(tmp_path, MODEL.format(f"def fee(): return {READ}"), "plugin.py")
    write(tmp_path, "100", "fee.txt")
    before = run(plugin)
    write(tmp_path, "2000", "fee.txt")
    with pytest.raises(ilfkit.InputError, match="no longer gives the factors of table light_medium"):
        ilfkit.compare(before, run(plugin))


@pytest.mark.parametrize("way", WAYS)
def test_data_that_changes_between_runs(tmp_path, way):
    plugin = plugin_in(tmp_path / "north", way, 100)
    assert ulae(run(plugin)) == 100
    write(plugin.parent, "2000", "fee.txt")
    assert ulae(run(plugin)) == 2000


def test_a_module_that_changes_between_runs(tmp_path):
    plugin = plugin_in(tmp_path / "north", "through a module beside it", 100)
    assert ulae(run(plugin)) == 100
    write(plugin.parent, "def fee(): return 2000", "fee_reader.py")
    assert ulae(run(plugin)) == 2000


@pytest.mark.parametrize("way", WAYS)
def test_two_filings_with_one_plugin_share_its_model(tmp_path, way):
    plugin = plugin_in(tmp_path / "north", way, 100)
    first = run(plugin)
    other = extending(plugin.parent, 'ulae.model = "flat"\nrisk_load.model = "none"')
    second = ilfkit.run(other, plugins=[plugin.parent / ".." / "north" / "plugin.py"])
    assert list(ilfkit.compare(first, second)["parts"]) == ["risk_load"]


def test_a_module_saved_again_with_the_same_size_and_date(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    plugin = plugin_in(tmp_path / "north", "through a module beside it", 0)
    for fee in (100, 200):
        os.utime(write(plugin.parent, f"def fee(): return {fee}", "fee_reader.py"), (10**9, 10**9))
        assert ulae(run(plugin)) == fee


def test_a_module_in_a_subfolder_that_changes_between_runs(tmp_path):
    (tmp_path / "fee_parts").mkdir()
    code = "sys.path.append(str(HERE))\nfrom fee_parts import flat\nfee = lambda: flat.FEE"
    plugin = write(tmp_path, MODEL.format(code), "plugin.py")
    for fee in (100, 2000):
        write(tmp_path, f"FEE = {fee}", "fee_parts/flat.py")
        assert ulae(run(plugin)) == fee


def test_two_plugins_of_one_run_each_get_their_own_module(tmp_path):
    north = plugin_in(tmp_path / "north", "through a module beside it", 100)
    south = plugin_in(tmp_path / "south", "through a module beside it", 2000)
    south.write_text(south.read_text().replace("ulae_models", "alae_models"))
    filing = {"extends": "wisconsin-2020", "ulae": {"model": "flat"}, "alae": {"model": "flat"}}
    row = rows(ilfkit.run(filing, plugins=[north, south]), "heavy")[1_000_000]
    assert (row["ulae"], row["alae"]) == (100, 2000)


def test_a_module_that_the_caller_imported_first_is_left_alone(tmp_path):
    plugin = plugin_in(tmp_path / "north", "through a module beside it", 100)
    write(plugin.parent, "", "notebook_tools.py")
    sys.path.append(str(plugin.parent))
    tools = __import__("notebook_tools")
    run(plugin)
    run(plugin)
    assert sys.modules.pop("notebook_tools") is tools


def test_runs_dont_pile_up_modules_or_import_paths(tmp_path):
    plugin = plugin_in(tmp_path / "north", "through a module beside it", 100)
    run(plugin)
    before = (set(sys.modules), list(sys.path))
    plugin.write_text(plugin.read_text() + "# edited")
    run(plugin)
    assert (set(sys.modules), sys.path) == before


@pytest.mark.parametrize(
    "command", [["check"], ["compare"], ["build", "--format", "csv"], ["export", "--out", "factors.csv"]]
)
def test_a_command_runs_a_plugin_once_for_all_its_filings(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    plugin = write(tmp_path, MODEL.format("print('the plugin ran')"), "plugin.py")
    printed = cli(*command, "wisconsin-2020", "connecticut-2020", "--plugin", plugin).stdout
    assert printed.count("the plugin ran") == 1
