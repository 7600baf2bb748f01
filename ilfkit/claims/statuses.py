"""The words by which claim systems say that a claim is open or closed."""

import re

from ilfkit.text import fold

_OPEN = re.compile(r"o|op|r|ro|(re ?)?open(ed)?\b.*|pending\b.*|active|outstanding")
_CLOSED = re.compile(r"c|cl|cls|clsd|rc|cwp|cwop|cnp|(re ?)?closed?\b.*|settled|final|finali[sz]ed")


def is_open(status: str) -> bool | None:
    """None for any other word. That includes 0, 1, yes and no, which systems use both ways."""
    word = fold(status)
    if _OPEN.fullmatch(word):
        return True
    if _CLOSED.fullmatch(word) and "open" not in word:
        return False
    return None
