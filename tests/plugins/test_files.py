"""A plugin's file never runs on another folder's data, or on data that has since changed."""

import sys

import pytest

import ilfkit
from tests.support import extending, rows, write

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
}
HELPER = f"import pathlib\nHERE = pathlib.Path(__file__).parent\nFEE = {READ}\ndef fee(): return FEE"


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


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
    assert list(ilfkit.compare(*results[:2])["parts"]) == ["ulae"]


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
