"""The bootstrap's time against an earlier release's: python tests/benchmarks/against_release.py [--replicates 100]

Needs git, and a clone with its history. Both versions run in turn on the same claims, with the same libraries.
"""

import argparse
import compileall
import io
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
import zipfile
from pathlib import Path

RELEASE = "2cb1283"
ROOT = Path(__file__).resolve().parents[2]
FILING = 'format = 1\nextends = "wisconsin-2020"\nclaims.file = "claims.csv"\nbootstrap.replicates = {}\n'


def export_release(folder):
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return folder


def install(source, site):
    """Lays a source tree out as pip would, so that nothing of it is taken from the copy that is installed here."""
    settings = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))
    packages = settings["tool"]["setuptools"]["package-dir"]
    for package, folder in packages.items():
        shutil.copytree(source / folder, site / package, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(site, quiet=2)

    version = settings["project"]["version"]
    record = site / f"ilfkit-{version}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: ilfkit\nVersion: {version}\n")
    plugins = [f"{name} = {module}" for name, module in settings["project"]["entry-points"]["ilfkit"].items()]
    (record / "entry_points.txt").write_text("\n".join(["[ilfkit]", *plugins]))

    for package in packages:
        found = python(site, "-c", f"import {package}; print({package}.__path__[0])").strip()
        assert Path(found).samefile(site / package), f"{package} is taken from {found}"
    return site


def python(site, *arguments):
    """Runs beside the site's folder, where the claims are."""
    environment = os.environ | {"PYTHONPATH": str(site)}
    run = subprocess.run([sys.executable, *arguments], cwd=site.parent, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


def processor_seconds():
    """Of the finished child processes. Windows reports none."""
    times = os.times()
    return times.children_user + times.children_system


def timed_factors(site):
    """The whole process's seconds by the clock and on the processor."""
    clock, processor = time.perf_counter(), processor_seconds()
    python(site, "-m", "ilfkit", "factors", "book.toml")
    return time.perf_counter() - clock, processor_seconds() - processor


def compare(now, release, rounds):
    ratios = []
    for _ in range(rounds):
        their_clock, their_processor = timed_factors(release)
        our_clock, our_processor = timed_factors(now)
        ratios.append(our_clock / their_clock)
        on_processor = f" ({our_processor / their_processor:.3f} in processor time)" if their_processor else ""
        print(f"  {our_clock:.1f} s against {their_clock:.1f} s, ratio {ratios[-1]:.3f}{on_processor}", flush=True)
    print(f"  median ratio {statistics.median(ratios):.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--claims", type=int, nargs="+", default=[200_000, 2_000_000])
    parser.add_argument("--rounds", type=int, default=3)
    asked = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        now = install(ROOT, folder / "now")
        release = install(export_release(folder / "source"), folder / "release")
        (folder / "book.toml").write_text(FILING.format(asked.replicates))
        for claims in asked.claims:
            simulate = ["simulate", "wisconsin-2020", "--claims", str(claims), "--out", "claims.csv", "--force"]
            python(now, "-m", "ilfkit", *simulate)
            print(f"{asked.replicates:,} replicates of five tables, {claims:,} claims, against {RELEASE}:", flush=True)
            compare(now, release, asked.rounds)


if __name__ == "__main__":
    main()
