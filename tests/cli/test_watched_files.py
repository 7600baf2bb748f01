"""Which files --watch looks at."""

import pytest

from ilfkit.cli.common import Job
from ilfkit.cli.watching.inputs import named_inputs, nearby_folders
from ilfkit.cli.watching.snapshot import Snapshot
from tests.support import extending


def save(path, text="\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write(text)
    return path


@pytest.mark.parametrize(
    ("setting", "name"),
    [
        ('replaces = "far/old"', "far/old.toml"),
        ('replaces = "far/result.json"', "far/result.json"),
        ('claims.file = ["a.csv", "far/**/*.csv"]', "far/2020/claims.csv"),
        ("claims.file = 'far\\claims [1].csv'", "far/claims [1].csv"),
        ('claims.file = "far"', "far/year=2020/part.parquet"),
        ('book.file = "far/*.csv"', "far/north.csv"),
        ('tables.a.current = { file = "far/in.xlsx", cells = "A1:B5" }', "far/in.xlsx"),
        ('documents.templates = "far"', "far/components/trend.md"),
        ('documents.logo = "far/logo.png"', "far/logo.png"),
        ('ulae.fees = "far/fees.csv"', "far/fees.csv"),
    ],
)
@pytest.mark.parametrize("exists", [True, False])
def test_a_file_that_a_parent_names_is_an_input(tmp_path, setting, name, exists):
    save(tmp_path / "shared/base.toml", setting)
    filing = extending(tmp_path, "", "shared/base.toml")
    path = tmp_path / "shared" / name
    if exists:
        save(path)
    inputs = Snapshot(named_inputs(Job([str(filing)], [])))
    save(path)
    assert inputs.changed() == [path]


def test_a_module_under_a_plugins_folder_is_an_input(tmp_path):
    inputs = Snapshot(named_inputs(Job([], [tmp_path / "plugin.py"])))
    module = save(tmp_path / "parts/fees.py")
    assert inputs.changed() == [module]


def test_a_log_in_a_folder_named_like_the_filing_is_no_input(tmp_path):
    extending(tmp_path, "")
    inputs = Snapshot(named_inputs(Job([str(tmp_path / "child")], [])))
    save(tmp_path / "child/watch.log")
    assert inputs.changed() == []


def test_a_file_that_goes_away_is_a_change(tmp_path):
    filing = extending(tmp_path, "")
    inputs = Snapshot(named_inputs(Job([str(filing)], [])))
    filing.unlink()
    assert inputs.changed() == [filing]


def test_a_filing_that_extends_itself_can_be_watched(tmp_path):
    filing = extending(tmp_path, "", "child.toml")
    assert Snapshot(named_inputs(Job([str(filing)], []))).changed() == []


@pytest.mark.parametrize("name", ["filings/fees.csv", "plugins/fees.csv", "plugins/data/fees.csv"])
def test_the_folders_of_filings_and_plugins_are_watched(tmp_path, name):
    nearby = Snapshot(nearby_folders(Job([str(tmp_path / "filings/a.toml")], [tmp_path / "plugins/a.py"])))
    path = save(tmp_path / name)
    assert nearby.changed() == [path]


@pytest.mark.parametrize(
    "name", ["~$in.xlsx", ".git/index", ".venv/a.py", "env/lib/a.py", "__pycache__/a.pyc", "out/state/factors.csv"]
)
def test_what_is_left_out_of_a_folder(tmp_path, name):
    save(tmp_path / "env/pyvenv.cfg")
    save(tmp_path / "out/state/.ilfkit.json")
    nearby = Snapshot(nearby_folders(Job([], [tmp_path / "plugin.py"])))
    save(tmp_path / name)
    assert nearby.changed() == []


def test_only_the_nearest_part_of_a_huge_folder_is_looked_at(tmp_path, monkeypatch):
    monkeypatch.setattr("ilfkit.cli.watching.snapshot._MOST_ENTRIES", 10)
    nearby = Snapshot(nearby_folders(Job([], [tmp_path / "plugin.py"])))
    for number in range(100):
        save(tmp_path / f"photos/{number % 5}/{number}.jpg")
    data = save(tmp_path / "fees.csv")
    assert data in nearby.changed()
    assert len(nearby.changed()) <= 20
