"""What a run gives to a Python program."""

import html
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs

from ilfkit.analysis.full_review import FullReview
from ilfkit.documents.formats.data import flat_rows, rows_of, to_dict
from ilfkit.plugin_api.exhibits import Chart
from ilfkit.plugin_api.plain import plain

if TYPE_CHECKING:
    import polars


@attrs.frozen(eq=False, repr=False)
class Result:
    """What `ilfkit.run` returns. It shows as a table in a notebook."""

    _review: FullReview

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each finding's text and advice, as the terminal prints them."""
        return self._review.warnings

    def to_dict(self) -> dict[str, Any]:
        """The JSON result, as a new dict."""
        return to_dict(self._review)

    def to_frame(self) -> "polars.DataFrame":
        """The rows of the JSON result, each with its table's key. For pandas, add `.to_pandas()`."""
        import polars  # slow to import

        review = self._review
        rows = [{"table": key} | row for key, table in review.tables.items() for row in rows_of(review, table)]
        frame = polars.DataFrame(plain(rows, json=True), infer_schema_length=None)
        # A column has the same type in every filing, even where it is empty.
        whole = polars.selectors.by_name("limit", "aggregate", require_all=False)
        figures = ~whole - polars.selectors.by_name("table")
        return frame.with_columns(whole.cast(polars.Int64), figures.cast(polars.Float64))

    def chart(self) -> str:
        """Each table's selected and current factors, as the text of an SVG file. A notebook shows the picture."""
        from ilfkit.documents.exhibits.summary import summary_exhibit  # no command needs these
        from ilfkit.documents.formats.notebook import to_picture

        charts = [part for part in summary_exhibit(self._review).parts if isinstance(part, Chart)]
        return to_picture(charts, self._review.filing.sections.documents.colour)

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
