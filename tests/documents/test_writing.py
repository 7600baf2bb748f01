import errno
import hashlib
import os
import shutil
from pathlib import Path

import pytest

from ilfkit import InputError
from ilfkit.documents.manifest import MANIFEST
from ilfkit.documents.writing import Build, open_whole, write_build, write_new
from tests.support import cli, extending

NAMES = ("circular.pdf", "manual-page.docx", "exhibits.xlsx")
needs_links = pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")


def filing(folder, version="one", name="state.toml", names=NAMES):
    folder.mkdir(exist_ok=True)
    (source := folder / name).write_text(version)
    digest = hashlib.sha256(version.encode()).hexdigest()
    return Build(source.stem, source, digest, digest, {name: f"{name} {version}".encode() for name in names})


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def out(tmp_path):
    write_build(tmp_path / "out", [filing(tmp_path)], None)
    return tmp_path / "out"


def refused(out, builds, message, index=None):
    before = snapshot(out.parent)
    with pytest.raises(InputError, match=message):
        write_build(out, builds, index)
    return snapshot(out.parent) == before


def test_a_rebuild_replaces_its_own_files_and_no_others(tmp_path, out):
    (out / "state/notes.txt").write_text("mine")
    paths, warnings = write_build(out, [filing(tmp_path, "two")], None)
    assert (paths, warnings) == ([out / "state" / name for name in NAMES], [])
    assert (out / "state/circular.pdf").read_text() == "circular.pdf two"
    assert {path.name for path in (out / "state").iterdir()} == {*NAMES, MANIFEST, "notes.txt"}
    assert str(tmp_path) not in (out / "state" / MANIFEST).read_text()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("state/manual-page.docx", "has been changed"),
        ("state/factors.csv", "wasn't written by ilfkit"),
        ("index.html", "wasn't written by ilfkit"),
        ("state/~$exhibits.xlsx", "open in Excel"),
        ("state/~$nual-page.docx", "is open"),
        ("state/.~lock.exhibits.xlsx#", "is open"),
        (f"state/{MANIFEST}", "can't be read"),
    ],
)
def test_someone_elses_file_stops_the_whole_build(tmp_path, out, name, message):
    (out / name).write_text("[1]")
    builds = [filing(tmp_path, name="first.toml"), filing(tmp_path, "two", names=(*NAMES, "factors.csv"))]
    assert refused(out, builds, message, b"index")


def fail_once(monkeypatch, owner, name, call, error):
    real, calls = getattr(owner, name), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


@pytest.mark.parametrize("call", range(1, 9))
@pytest.mark.parametrize(
    ("owner", "name", "code", "message"),
    [(os, "fsync", errno.ENOSPC, "disk is full"), (Path, "replace", errno.EACCES, "open in Excel")],
)
def test_a_failure_at_any_step_leaves_all_as_it_was(tmp_path, out, monkeypatch, owner, name, code, message, call):
    builds = [filing(tmp_path, "two"), filing(tmp_path, name="other.toml")]
    fail_once(monkeypatch, owner, name, call, OSError(code, os.strerror(code)))
    assert refused(out, builds, message)


def test_an_interruption_leaves_all_as_it_was(tmp_path, out, monkeypatch):
    before = snapshot(out)
    fail_once(monkeypatch, Path, "replace", 3, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_build(out, [filing(tmp_path, "two")], None)
    assert snapshot(out) == before


def test_a_file_that_cant_be_put_back_is_kept_and_named(tmp_path, out, monkeypatch):
    for _ in range(2):
        fail_once(monkeypatch, Path, "replace", 2, OSError(errno.EIO, "the drive went away"))
    with pytest.raises(InputError, match=r"circular\.pdf: couldn't be put back"):
        write_build(out, [filing(tmp_path, "two")], None)
    assert b"circular.pdf one" in snapshot(out).values()


def test_a_build_killed_halfway_can_be_run_again(tmp_path, out):
    (out / "state/circular.pdf").write_text("circular.pdf two")
    write_build(out, [filing(tmp_path, "two")], None)
    assert (out / "state/exhibits.xlsx").read_text() == "exhibits.xlsx two"


@pytest.mark.parametrize("name", ["state.toml", "STATE.toml"])
def test_two_filings_with_one_stem_in_one_build(tmp_path, out, name):
    assert refused(out, [filing(tmp_path), filing(tmp_path / "b", "two", name)], "would share the output folder")


def test_two_filings_with_one_stem_in_two_builds(tmp_path, out):
    assert refused(out, [filing(tmp_path / "b", "two")], r"another filing, .*state\.toml")


def test_a_filing_named_twice_is_written_once(tmp_path, out):
    assert len(write_build(out, [filing(tmp_path)] * 2, None)[0]) == len(NAMES)


def test_a_moved_project_still_owns_its_output(tmp_path):
    write_build(tmp_path / "a/out", [filing(tmp_path / "a")], None)
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    write_build(tmp_path / "b/out", [filing(tmp_path / "b", "two")], None)
    assert (tmp_path / "b/out/state/circular.pdf").read_text() == "circular.pdf two"


def test_a_partial_build_warns_only_of_files_that_show_another_result(tmp_path, out):
    assert write_build(out, [filing(tmp_path, names=NAMES[:1])], None)[1] == []
    [warning] = write_build(out, [filing(tmp_path, "two", names=NAMES[:1])], None)[1]
    assert "manual-page.docx" in warning and "exhibits.xlsx" in warning and "circular.pdf" not in warning
    assert write_build(out, [filing(tmp_path, "two")], None)[1] == []


def test_an_index_left_behind_gets_a_warning(tmp_path, out):
    write_build(out, [filing(tmp_path), filing(tmp_path, name="other.toml")], b"index")
    assert write_build(out, [filing(tmp_path)], None)[1] == []
    assert "index.html" in write_build(out, [filing(tmp_path, "two")], None)[1][0]


@pytest.mark.parametrize("name", ["...toml", "..toml", "index.html.toml"])
def test_a_stem_cant_lead_out_of_the_folder(tmp_path, out, name):
    assert refused(out, [Build(name.removesuffix(".toml"), tmp_path / name, "", "", {"a": b""})], "can't be the name")


@needs_links
def test_links_are_not_followed(tmp_path, out):
    (tmp_path / "elsewhere").mkdir()
    (out / "other").symlink_to(tmp_path / "elsewhere")
    assert refused(out, [filing(tmp_path, name="other.toml")], "is a link")
    (out / "state/factors.csv").symlink_to(tmp_path / "elsewhere/factors.csv")
    assert refused(out, [filing(tmp_path, names=["factors.csv"])], "wasn't written by ilfkit")


def test_a_file_in_the_place_of_the_output_folder(tmp_path):
    assert refused(tmp_path / "state.toml", [filing(tmp_path)], "a file stands where")


def test_new_files_are_written_only_if_none_exists(tmp_path):
    (tmp_path / "b").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        write_new({tmp_path / "a": b"", tmp_path / "b": b""})
    assert snapshot(tmp_path) == {tmp_path / "b": b"mine"}


def test_a_streamed_file_appears_only_once_it_is_whole(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_whole(path, overwrite=True) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert snapshot(tmp_path) == {path: b"old"}
    with open_whole(path, overwrite=True) as file:
        file.write(b"new")
        assert path.read_text() == "old"
    assert snapshot(tmp_path) == {path: b"new"}


def test_a_streamed_file_spares_one_that_appeared_meanwhile(tmp_path):
    path = tmp_path / "a.csv"
    with pytest.raises(FileExistsError), open_whole(path):
        path.write_text("mine")
    assert snapshot(tmp_path) == {path: b"mine"}


def test_the_command_keeps_a_shipped_filings_output_from_a_namesake(tmp_path):
    namesake = extending(tmp_path, "[ulae]\nfactor = 0.2", "connecticut-2020", "wisconsin-2020.toml")
    assert cli("build", "wisconsin-2020", "--out", tmp_path, "--format", "csv").exit_code == 0
    found = cli("build", namesake, "--out", tmp_path, "--format", "csv")
    assert found.exit_code == 2 and "another filing" in found.stderr


def test_an_interruption_while_tidying_leaves_no_hidden_file(tmp_path, out, monkeypatch):
    fail_once(monkeypatch, Path, "unlink", 1, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_build(out, [filing(tmp_path, "two")], None)
    assert {path.name for path in out.rglob(".*")} == {MANIFEST}
