"""Several charts as one picture, which a notebook shows."""

import math
from collections.abc import Sequence
from html import escape

from ilfkit.documents.formats.charts.plots import INK, WHITE
from ilfkit.documents.formats.charts.svg import to_svg
from ilfkit.documents.text import printable
from ilfkit.plugin_api.exhibits import Chart
from ilfkit.text import excerpt

_ACROSS = 2
_WIDTH = 310
_HEIGHT = 230
_TITLE_HEIGHT = 24
_PIXELS_TO_A_UNIT = 1.3


class Picture(str):
    """The text of an SVG file."""

    def _repr_svg_(self) -> str:
        return str(self)


def to_picture(charts: Sequence[Chart], colour: str) -> Picture:
    width = _WIDTH * min(len(charts), _ACROSS)
    height = _HEIGHT * math.ceil(len(charts) / _ACROSS)
    shapes = [f'<rect width="{width}" height="{height}" fill="{WHITE}"/>']  # a notebook may be dark
    for n, chart in enumerate(charts):
        row, column = divmod(n, _ACROSS)
        shapes.append(f'<g transform="translate({column * _WIDTH} {row * _HEIGHT})">{_panel(chart, colour)}</g>')
    return Picture(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{width * _PIXELS_TO_A_UNIT:.0f}" height="{height * _PIXELS_TO_A_UNIT:.0f}">'
        f"<style>.ilfkit text {{ font-family: sans-serif; font-size: 8.6px }}</style>"
        f'<g class="ilfkit">{"".join(shapes)}</g></svg>'
    )


def _panel(chart: Chart, colour: str) -> str:
    title = escape(printable(excerpt(chart.title, 50)))
    box = f'y="{_TITLE_HEIGHT}" width="{_WIDTH}" height="{_HEIGHT - _TITLE_HEIGHT}"'
    return (
        f'<text x="{_WIDTH / 2:g}" y="18" text-anchor="middle" font-weight="bold" fill="{INK}">{title}</text>'
        f"<svg {box}>{to_svg(chart, colour)}</svg>"
    )
