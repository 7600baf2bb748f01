"""Warnings about documents that were built."""

import ilfkit
from ilfkit.documents.render import render
from tests.documents.helpers import build, text_of
from tests.support import STANDALONE, write


def test_missing_keys_give_a_marked_draft_and_one_warning(tmp_path):
    files, warnings = render(ilfkit.run(write(tmp_path, STANDALONE + '[filing]\nstate = "OH"'))._review, ["md", "html"])
    assert all(b"Draft, not for filing" in data for data in files.values())
    assert b"[effective date]" in files["circular.html"]
    keys = "publisher, circular, designation, issued, submission, effective and applies_to"
    assert [keys in warning for warning in warnings] == [True]
    assert render(ilfkit.run(write(tmp_path, STANDALONE))._review, ["csv", "json"])[1] == []


def test_a_misnamed_template_gets_a_warning(tmp_path):
    assert "call it manual-page.md" in build(tmp_path, {"manual_page.md": "x"})[1][0]


def test_letters_that_the_pdf_cant_show_get_a_warning(tmp_path):
    def lacking(publisher, form):
        result = ilfkit.run(write(tmp_path, f'{STANDALONE}[filing]\npublisher = "{publisher}"'))
        return [warning for warning in render(result._review, [form])[1] if "fonts lack" in warning]

    assert "京 東" in lacking("東京 Mutual", "pdf")[0]
    assert lacking("東京 Mutual", "html") == lacking("Société Nº 1 Ωμέγα Росгосстрах", "pdf") == []
    assert "✅" in lacking("✅ Mutual", "pdf")[0]
    assert "U+F061" in lacking("\uf061 Mutual", "pdf")[0]


def test_words_bullets_and_ticks_are_shown(tmp_path):
    files, warnings = build(tmp_path, {"circular.md": "a \uf0b7 \uf0fc \uf0a7 \uf0d8 \uf076 ✓ ✔"}, ["pdf", "html"])
    assert not [warning for warning in warnings if "fonts lack" in warning]
    for name in ("circular.pdf", "circular.html"):
        assert "a•✓▪➢❖✓✔" in text_of(name, files[name]).replace(" ", "")
