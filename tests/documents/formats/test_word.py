"""The manual page's tracked changes."""

import pytest

from tests.documents.helpers import W, word_body
from tests.support import rows


@pytest.mark.parametrize(("dropped", "factor"), [("del", "selected"), ("ins", "current")])
def test_accepting_and_rejecting_the_changes_in_word(wisconsin_result, wisconsin_files, dropped, factor):
    def resolved(table):
        def text(cell):
            kept = (part for paragraph in cell.iter(W + "p") for part in paragraph if part.tag != W + dropped)
            return "".join(piece for part in kept for piece in part.itertext())

        return [[text(cell) for cell in row.iter(W + "tc")] for row in table.iter(W + "tr")][1:]

    def expected(key):
        tables = [rows(wisconsin_result, table) for table in wisconsin_result.to_dict()["tables"]]
        return [[f"{limit // 1000:,}", *(f"{table[limit][key]:.2f}" for table in tables)] for limit in tables[0]]

    marked, clean = word_body(wisconsin_files["manual-page.docx"]).iter(W + "tbl")
    assert resolved(marked) == expected(factor)
    assert resolved(clean) == expected("selected")
    pairs = zip(expected("current"), expected("selected"), strict=True)
    changed = sum(old != new for a, b in pairs for old, new in zip(a, b, strict=True))
    assert len(list(marked.iter(W + dropped))) == changed == wisconsin_files["manual-page.html"].count(b"<del>")
