"""Charts as SVG."""

import re
from xml.etree import ElementTree

import pytest

import ilfkit
from ilfkit.documents.formats.charts.svg import to_svg
from tests.documents.formats.samples import BANDS, HISTOGRAM


@pytest.mark.parametrize("y", [[], [1, 1], [0, 0], [-1, 5], [float("nan"), 2], [1e-20, 1e20]])
@pytest.mark.parametrize("style", ["line", "points", "bar"])
@pytest.mark.parametrize("log", [False, True])
def test_awkward_series_give_a_sound_chart(y, style, log):
    series = [ilfkit.Series("<a>", [1, 2][: len(y)], y, style)]
    picture = to_svg(ilfkit.Chart(title="&", series=series, x_label="x", y_label="y", log_x=log, log_y=log), "#000000")
    assert ElementTree.fromstring(picture).get("aria-label") == "&"
    assert not re.search("nan|inf", picture)


def test_a_histograms_bars_stand_side_by_side_under_their_labels():
    picture = ElementTree.fromstring(to_svg(HISTOGRAM, "#000000", wide=True))
    centres = {each.text: float(each.get("x")) for each in picture if each.text in BANDS}
    assert list(centres) == BANDS

    def bars(fill):
        outlines = [each.get("d") for each in picture if each.get("fill") == fill][:-1]  # the last is in the legend
        return [[float(number) for number in re.findall(r"[\d.]+", outline)[:4]] for outline in outlines]

    uncapped = bars("#d9d9d9")
    capped = bars("#555555")
    assert [left + width for left, _, width, _ in uncapped] == pytest.approx(list(centres.values()), abs=0.01)
    assert [left for left, *_ in capped] == pytest.approx(list(centres.values())[1:-1], abs=0.01)
    assert capped[0][3] / uncapped[1][3] == pytest.approx(150 / 120, rel=0.01)


def test_crowded_labels_are_turned():
    labels = [f"{n}% to {n + 1}%" for n in range(20)]
    chart = ilfkit.Chart(title="", series=[ilfkit.Series("a", labels, [1] * 20, "bar")], x_label="x", y_label="y")
    picture = ElementTree.fromstring(to_svg(chart, "#000000"))
    assert [each.text for each in picture if each.get("transform")] == ["y", *labels]
