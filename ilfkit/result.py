"""What a run gives to a Python program."""

import html
from collections.abc import Iterable
from typing import Any

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.formats.data import flat_rows, to_dict


@attrs.frozen(eq=False, repr=False)
class Result:
    """What `ilfkit.run` returns. It shows as a table in a notebook."""

    _review: FullReview

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._review.warnings

    def to_dict(self) -> dict[str, Any]:
        """The JSON result, as a new dict."""
        return to_dict(self._review)

    def __repr__(self) -> str:
        return f"<Result of {self._review.filing.stem}: {', '.join(self._review.tables)}>"

    def _repr_html_(self) -> str:
        heads, *rows = flat_rows(self._review)
        head = _html_row("th", heads)
        body = "".join(_html_row("td", row) for row in rows)
        notes = "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings)
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{notes}"


def _html_row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
