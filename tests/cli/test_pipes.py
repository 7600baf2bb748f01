"""A reader that goes away, as `head` does, doesn't change a command's exit status."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(("arguments", "status"), [(["check", "wisconsin-2020"], 0), (["check", "nothing.toml"], 2)])
def test_a_broken_pipe(arguments, status):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    with os.fdopen(writing_end, "wb") as pipe:
        finished = subprocess.run([sys.executable, "-m", "ilfkit", *arguments], stdout=pipe, stderr=pipe)
    assert finished.returncode == status
