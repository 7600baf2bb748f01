"""Builds that share an output folder take turns."""

import errno
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import filelock
import pytest

from ilfkit import InputError
from ilfkit.documents import locking, writing
from ilfkit.documents.manifest import MANIFEST, Manifest, sha256
from ilfkit.documents.writing import Build, write_build


def build(source, *names):
    source.parent.mkdir(exist_ok=True)
    source.touch()
    return Build(source.stem, source, str(source), str(source), {name: bytes(source) for name in names})


@pytest.fixture
def overlap(monkeypatch):
    """Gives the function that starts a second build when the first has read the folder and is about to write."""
    waiting_or_done = threading.Event()
    acquire = filelock.FileLock.acquire
    write = writing._write_all_or_none

    def acquire_and_tell(lock, *arguments, **keywords):
        try:
            return acquire(lock, timeout=0)
        except filelock.Timeout:
            waiting_or_done.set()
            return acquire(lock, *arguments, **keywords)

    def run(first, second):
        futures = []

        def let_second_start(files):
            monkeypatch.setattr(writing, "_write_all_or_none", write)
            futures.append(pool.submit(write_build, *second))
            futures[0].add_done_callback(lambda _: waiting_or_done.set())
            waiting_or_done.wait()
            write(files)

        monkeypatch.setattr(filelock.FileLock, "acquire", acquire_and_tell)
        monkeypatch.setattr(writing, "_write_all_or_none", let_second_start)
        with ThreadPoolExecutor(1) as pool:
            write_build(*first)
        futures[0].result()

    return run


def test_a_namesake_built_at_the_same_time_is_refused(tmp_path, overlap):
    north = build(tmp_path / "north/state.toml", "a.csv")
    south = build(tmp_path / "south/state.toml", "a.csv")
    with pytest.raises(InputError, match="documents of another filing"):
        overlap((tmp_path / "out", [north], None), (tmp_path / "out", [south], None))


def test_the_manifest_lists_the_files_of_both_builds(tmp_path, overlap):
    source = tmp_path / "state.toml"
    overlap((tmp_path / "out", [build(source, "a.csv")], None), (tmp_path / "out", [build(source, "a.md")], None))
    assert set(Manifest.read(tmp_path / "out/state").files) == {"a.csv", "a.md"}


def test_the_index_and_its_record_are_those_of_the_later_build(tmp_path, overlap):
    out = tmp_path / "out"
    overlap((out, [build(tmp_path / "a.toml", "a")], b"first"), (out, [build(tmp_path / "b.toml", "a")], b"second"))
    assert (out / "index.html").read_bytes() == b"second"
    assert Manifest.read(out).files["index.html"].sha256 == sha256(b"second")


def test_a_build_that_never_gets_its_turn_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "_SECONDS_TO_WAIT", 0)
    with locking.locked(tmp_path), pytest.raises(InputError, match="another build has been writing"):
        write_build(tmp_path, [build(tmp_path / "state.toml", "a.csv")], None)


KILLED = """
import os, pathlib, sys
from ilfkit.documents.writing import Build, write_build
pathlib.Path.replace = lambda *_: os._exit(9)
write_build(pathlib.Path("out"), [Build("state", pathlib.Path("state.toml"), "", "", {"a.csv": b""})], None)
"""


def test_the_next_build_clears_up_after_one_that_was_killed(tmp_path):
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=tmp_path).returncode == 9
    write_build(tmp_path / "out", [build(tmp_path / "state.toml", "a.csv")], None)
    assert {path.name for path in (tmp_path / "out").rglob("*")} == {"state", "a.csv", MANIFEST}


def test_a_drive_without_locks_can_be_built_into(tmp_path, monkeypatch):
    def no_locks(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    write_build(tmp_path / "out", [build(tmp_path / "state.toml", "a.csv")], None)
    assert {path.name for path in (tmp_path / "out").rglob("*")} == {"state", "a.csv", MANIFEST}


def test_a_failed_build_leaves_no_new_folder(tmp_path):
    with pytest.raises(InputError, match="can't be written"):
        write_build(tmp_path / "new/out", [build(tmp_path / "state.toml", "a" * 250)], None)
    assert not (tmp_path / "new").exists()
