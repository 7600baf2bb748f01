"""The HTML stands alone."""

import re


def test_html_needs_no_network(wisconsin_files):
    page = wisconsin_files["circular.html"].decode()
    assert not re.findall(r'(?:src|href)="[^#]|url\(|@import|<script', page)
    assert "<math" in page
    assert "<svg" in page
