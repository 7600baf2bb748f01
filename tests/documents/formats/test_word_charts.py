"""Charts in Word, and the figures behind them."""

import io

import openpyxl
import pytest

from ilfkit import Chart, Series
from tests.documents.formats.samples import BANDS, CURVES, HISTOGRAM, STACKED, find, part, word, words


def drawn(chart):
    """Its XML, and its sheet."""
    package = word("{{ place(chart) }}", chart=chart)
    workbook = openpyxl.load_workbook(io.BytesIO(package.read("word/embeddings/Microsoft_Excel_Sheet1.xlsx")))
    return part(package, "word/charts/chart1.xml"), workbook["Data"]


@pytest.mark.parametrize("chart", [CURVES, HISTOGRAM, STACKED])
def test_the_chart_shows_what_its_sheet_holds(chart):
    xml, sheet = drawn(chart)
    ranges = find(xml, "//c:numRef")
    assert len(ranges) >= len(chart.series)
    for numbers in ranges:
        cells = find(numbers, "string(c:f)").removeprefix("Data!").replace("$", "")
        assert [float(value) for value in find(numbers, ".//c:v/text()")] == [cell.value for [cell] in sheet[cells]]


def test_styles_log_axes_and_marks():
    xml, _ = drawn(CURVES)
    assert find(xml, "//c:ser/c:tx//c:v/text()") == ["line", "dashed", "dotted", "points", "Truncation"]
    *curves, mark = find(xml, "//c:ser")
    dashes = [find(curve, "string(c:spPr//a:prstDash/@val)") for curve in curves]
    assert dashes == ["solid", "dash", "sysDot", ""]
    assert find(xml, "//c:ser/c:marker/c:symbol/@val") == ["none", "none", "none", "circle", "none"]
    assert find(xml, "//c:logBase/@val") == ["10", "10"]
    assert find(mark, "c:xVal//c:v/text()") == ["50000", "50000"]
    assert find(mark, "c:dLbls/*[starts-with(local-name(), 'show')]/@val") == ["0", "0", "0", "1", "0", "0"]
    assert find(xml, "//c:legendEntry/c:idx/@val") == ["4"]


def test_a_short_series_ends_in_empty_cells():
    series = [Series("Short", [1], [5], "points"), Series("Long", [1, 2, 3], [4, 5, 6])]
    xml, _ = drawn(Chart(title="", series=series, x_label="", y_label=""))
    assert find(xml, "//c:yVal//c:ptCount/@val") == ["3", "3"]
    assert find(xml, "//c:ser[1]//c:numCache//c:v/text()") == ["1", "5"]
    assert find(xml, "//c:dispBlanksAs/@val") == ["gap"]


def test_bars_are_stacked_over_numbers_and_side_by_side_over_text():
    xml, sheet = drawn(STACKED)
    assert find(xml, "//c:grouping/@val") == ["stacked"]
    assert list(sheet.values) == [("Limit", "Loss", "ALAE"), ("100k", 900, 0), ("1M", 2000, 300)]
    xml, sheet = drawn(HISTOGRAM)
    assert find(xml, "//c:grouping/@val") == ["clustered"]
    assert find(xml, "//c:ser[2]/c:cat//c:v/text()") == BANDS
    assert list(sheet.values)[1:3] == [("Below -10%", 30, 0), ("-10% to -5%", 120, 150)]


@pytest.mark.parametrize("text", ["=SUM(A1)", "Look!A1", "<r>&</r>", "007", "nan", "https://example.com", "{=1}"])
def test_text_stays_text(text):
    series = [Series(text, [text], [1], "bar")]
    xml, sheet = drawn(Chart(title=text, series=series, x_label=text, y_label=text))
    assert find(xml, "//a:t/text()") == [text] * 3
    assert [value.strip() for value in find(xml, "//c:strCache//c:v/text()")] == [text] * 2
    for name in ("A1", "A2", "B1"):
        assert sheet[name].data_type == "s"
        assert sheet[name].value.strip() == text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("y", [[0, 0], [-1, 5], [float("nan"), 2], [1e-20, 1e20]])
@pytest.mark.parametrize(("style", "log"), [("line", False), ("points", True), ("bar", False)])
def test_awkward_series_give_a_sound_chart(y, style, log):
    chart = Chart(title="", series=[Series("", [1, 2], y, style)], x_label="", y_label="", log_x=log, log_y=log)
    package = word("{{ place(chart) }}", chart=chart)
    if log and not any(y):
        assert words(part(package)) == "Nothing to draw. "
        return
    for scale in find(part(package, "word/charts/chart1.xml"), "//c:valAx/c:scaling"):
        assert float(find(scale, "c:min/@val")[0]) < float(find(scale, "c:max/@val")[0])
