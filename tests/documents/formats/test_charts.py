"""Charts as SVG."""

import re
from xml.etree import ElementTree

import pytest

import ilfkit
from ilfkit.documents.formats.charts import to_svg


@pytest.mark.parametrize("y", [[], [1, 1], [0, 0], [-1, 5], [float("nan"), 2], [1e-20, 1e20]])
@pytest.mark.parametrize("style", ["line", "points", "bar"])
@pytest.mark.parametrize("log", [False, True])
def test_awkward_series_give_a_sound_chart(y, style, log):
    series = [ilfkit.Series("<a>", [1, 2][: len(y)], y, style)]
    picture = to_svg(ilfkit.Chart(title="&", series=series, x_label="x", y_label="y", log_x=log, log_y=log), "#000000")
    assert ElementTree.fromstring(picture).get("aria-label") == "&"
    assert not re.search("nan|inf", picture)
