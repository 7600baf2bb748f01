"""Runs ilfkit from a checkout, with nothing installed but Python 3.11 or later.

    python start.py build wisconsin-2020    any ilfkit command
    python start.py test                    the tests; further arguments go to pytest

The first run makes .venv beside this file and installs into it. Later runs need no network.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(extras: str) -> None:
    """Installs, unless that has been done for this folder and this pyproject.toml."""
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(f"Installing into {ENVIRONMENT}. This happens once, and takes a minute.", file=sys.stderr)
    try:
        if not (PYTHON.exists() and stamp.exists()):
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        install = ["install", "--quiet", "--disable-pip-version-check", "--prefer-binary", "--editable", f".{extras}"]
        subprocess.run([str(PYTHON), "-m", "pip", *install], cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        print(
            f"error: the installation failed: {error}\n"
            "  It needs Python's venv module (python3-venv on Debian), and PyPI or a mirror in PIP_INDEX_URL.\n"
            f"  To start afresh, delete {ENVIRONMENT}.",
            file=sys.stderr,
        )
        sys.exit(2)
    stamp.write_text(state)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything has checked the version)
        print(f"error: ilfkit needs Python 3.11 or later, and this is {sys.version.split()[0]}.", file=sys.stderr)
        return 2
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        prepare("[test]")
        return subprocess.call([str(PYTHON), "-m", "pytest", "--numprocesses=auto", *arguments[1:]], cwd=ROOT)
    prepare("")
    # -P keeps the user's folder off the import path, where a csv.py of theirs would stand in for Python's.
    return subprocess.call([str(PYTHON), "-P", "-m", "ilfkit", *(arguments or ["--help"])])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
