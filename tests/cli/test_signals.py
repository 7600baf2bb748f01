"""SIGTERM stops a command as cleanly as Ctrl+C does."""

import os
import signal
import subprocess
import sys

import pytest

import ilfkit
from ilfkit.cli.signals import Terminated, stopping_cleanly
from tests.support import cli, write

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without sending it a signal")

#: The signal comes just when a hidden file has been written.
TERMINATED_WHILE_WRITING = """
import os, signal
from ilfkit.cli import main
os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)
main()
"""


@pytest.mark.parametrize(
    "command",
    [
        "build wisconsin-2020 --format csv",
        "export wisconsin-2020 --out a.csv",
        "simulate wisconsin-2020 --claims 10 --out a.parquet",
        "new plugin",
    ],
)
def test_a_terminated_command_leaves_nothing(tmp_path, command):
    arguments = [sys.executable, "-c", TERMINATED_WHILE_WRITING, *command.split()]
    finished = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert (finished.returncode, "Traceback" in finished.stderr, list(tmp_path.iterdir())) == (143, False, [])


def test_terminating_a_watch_ends_its_run_too(tmp_path):
    plugin = write(tmp_path, "import os, time\nprint(os.getpid(), flush=True)\ntime.sleep(120)", "plugin.py")
    arguments = [sys.executable, "-m", "ilfkit", "factors", "wisconsin-2020", "--watch", "--plugin", plugin]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        run = int(process.stdout.readline())
        process.terminate()
        assert process.wait() == 143
        with pytest.raises(ProcessLookupError):
            os.kill(run, 0)
        assert process.stderr.read() == b"Stopped watching.\n"


def test_a_second_signal_doesnt_break_into_the_undoing():
    undone = False
    with pytest.raises(Terminated), stopping_cleanly(signal.SIGTERM):
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGTERM)
            undone = True
    assert undone


def test_a_signal_that_a_library_turns_into_an_error_still_counts():
    with pytest.raises(Terminated), stopping_cleanly(signal.SIGTERM):
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            raise OSError from None


@pytest.mark.parametrize(
    "build",
    [
        lambda out: ilfkit.build("wisconsin-2020", out=out, formats=["csv"]),
        lambda out: cli("build", "wisconsin-2020", "--out", out, "--format", "csv"),
    ],
)
def test_a_build_leaves_no_signal_handler(tmp_path, build):
    before = signal.getsignal(signal.SIGTERM)
    build(tmp_path)
    assert signal.getsignal(signal.SIGTERM) is before
