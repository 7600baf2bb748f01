"""A user's text stays text."""

import html
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from ilfkit.documents.text import escape_markdown
from tests.documents.helpers import MARKDOWN


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.text("ab1 \\`*_[]()<>|$~#&;!-+=.:\"'\n\t", min_size=1, max_size=12).filter(str.strip))
def test_escaped_text_reads_as_itself(text):
    for frame, tag in (("{}", "p"), ("## {}", "h2"), ("| a |\n| - |\n| {} |", "td")):
        match = re.search(f"<{tag}>(.*)</{tag}>", MARKDOWN.render(frame.format(escape_markdown(text))))
        assert "<" not in match[1]
        assert html.unescape(match[1]).split() == text.split()
