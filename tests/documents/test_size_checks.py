"""A format that wouldn't fit in memory is refused, and the others are still made."""

import pytest

import ilfkit
from ilfkit import size_limits
from ilfkit.documents.render import render
from tests.support import STANDALONE, cli, write

DEDUCTIBLES = "[deductibles]\namounts = [1_000, 5_000]\n"


def test_500_limits_with_50_deductibles_in_two_tables_are_too_many_for_a_pdf(tmp_path):
    limits = list(range(100_000, 5_100_000, 10_000))
    table = STANDALONE[STANDALONE.index("[tables.fleet]") : STANDALONE.index("[ulae]")]
    text = STANDALONE.replace("[100_000, 500_000, 1_000_000]", str(limits)) + table.replace("leet", "leet2")
    text += f"[deductibles]\namounts = {list(range(100, 5_100, 100))}"
    filing = write(tmp_path, text)
    outcome = cli("build", filing, "--out", tmp_path / "out")
    assert outcome.exit_code == 2
    assert f"{filing.name}:{len(text.splitlines())}: deductibles.amounts: " in outcome.stderr
    assert "is 55,000, above the limit of 30,000 for pdf\n  Leave pdf out of --format" in outcome.stderr
    assert not (tmp_path / "out").exists()


def test_each_format_has_its_own_limit(tmp_path, monkeypatch):
    review = ilfkit.run(write(tmp_path, STANDALONE + DEDUCTIBLES))._review  # 1 x 3 x (2 + 5) is 21
    monkeypatch.setattr(size_limits, "DOCUMENT_SIZE", 21)
    monkeypatch.setattr(size_limits, "DOCUMENT_SIZE_IN", {"docx": 20, "xlsx": 19})
    assert list(render(review, ["json"])[0]) == ["result.json"]
    with pytest.raises(ilfkit.InputError, match="is 21, above the limit of 20 for docx and 19 for xlsx"):
        render(review, ["json", "docx", "xlsx"])


def test_too_many_cells_stop_only_the_pdf(tmp_path, monkeypatch):
    review = ilfkit.run(write(tmp_path, STANDALONE))._review
    monkeypatch.setattr(size_limits, "PDF_CELLS", 10)
    assert "circular.md" in render(review, ["md"])[0]
    with pytest.raises(ilfkit.InputError, match=r"limits\.exhibit: the tables of the PDFs count as \d+ cells"):
        render(review, ["md", "pdf"])
