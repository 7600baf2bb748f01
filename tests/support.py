"""Helpers that tests share."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from ilfkit.cli import main

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PUBLISHED = json.loads((DATA / "published.json").read_text())

#: Real claim files, whose licences keep them out of this repository, and filings that use them.
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the folder of real claim files is absent")

STANDALONE = """format = 1

[limits]
basic = 100_000
exhibit = [100_000, 500_000, 1_000_000]

[tables.fleet]
name = "Fleet"
limit_weights = { 100_000 = 0.1, 500_000 = 0.2, 1_000_000 = 0.7 }
severity = { means = [4_000, 25_000, 400_000], weights = [0.78, 0.2, 0.02] }
alae = { ratio = 0.07, average_severity = 15_000 }
risk_load = { nbara = 50 }

[ulae]
factor = 0.085

[risk_load]
lambda = 1.5776e-7
a = 0.001
c = 0.0025
d = 0
nbarc = 500
"""
NO_COSTS = '[alae]\nmodel = "none"\n[ulae]\nmodel = "none"\n[risk_load]\nmodel = "none"\n'


def write(folder, text, name="filing.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def extending(folder, text, parent="wisconsin-2020", name="child.toml"):
    return write(folder, f'format = 1\nextends = "{parent}"\n{text}', name)


def cli(*arguments):
    """Runs the command in this process. Anything but a clean exit raises."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def rows(result, table):
    return {row["limit"]: row for row in result.to_dict()["tables"][table]["rows"]}


def pair_rows(result, table):
    """By both limits, in thousands."""
    return {(row["limit"] // 1000, row["aggregate"] // 1000): row for row in result.to_dict()["tables"][table]["rows"]}


def finding_codes(result):
    return [finding["code"] for finding in result.to_dict()["findings"]]


def disclosures(result):
    """What the documents tell a regulator of the run's findings."""
    return [finding.text for finding in result._review.findings if finding.disclosed]
