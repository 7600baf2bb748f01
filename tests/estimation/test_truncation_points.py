"""The evidence for choosing a truncation point."""

import polars as pl
import pytest

import ilfkit
from ilfkit.documents.exhibits.truncation import truncation_exhibit
from tests.estimation.helpers import HEAVY, UNDATED, at, run, table, warned
from tests.estimation.test_curve_credibility import CURVE, claims_of
from tests.support import extending, finding_codes

CLAIMS = claims_of(HEAVY, 3_000)


def rows_by_point(result):
    grid = truncation_exhibit(result._review).parts[0]
    return {row[0].value: dict(zip(grid.columns, (cell.value for cell in row), strict=True)) for row in grid.rows}


@pytest.mark.parametrize("text", [UNDATED + 'tail.truncation = "800k"\n', CURVE])
def test_a_row_is_what_filing_that_point_would_give(tmp_path, text):
    rows = rows_by_point(run(tmp_path, text, CLAIMS))
    other = run(tmp_path, text.replace("800k", "250k"), CLAIMS)
    assert rows[250_000]["Claims above"] == (CLAIMS["indemnity"] >= 250_000).sum()
    # The filed point is a layer boundary in one run and not in the other.
    assert rows[250_000]["Alpha"] == pytest.approx(table(other)["tail"]["alpha"], rel=0.01)
    assert rows[250_000]["Factor at 10,000,000"] == pytest.approx(at(other, 10**7), rel=0.003)
    assert [point for point, row in rows.items() if row["Remark"]] == [800_000]


def test_there_is_no_exhibit_without_a_tail(tmp_path):
    assert (
        truncation_exhibit(run(tmp_path, CURVE.replace('truncation = "800k"', 'model = "none"'), CLAIMS)._review)
        is None
    )


def on_wisconsin(folder, text=""):
    text += 'lag.model = "none"\ncredibility.model = "curve"\n'
    claims = claims_of(HEAVY, 1_000, table=pl.lit("heavy"), accident_year=2018)
    return ilfkit.run(extending(folder, text + "trend.rate = 0"), claims=claims)


def test_an_inherited_point_above_nearly_all_claims_gets_a_finding(tmp_path):
    above = (claims_of(HEAVY, 1_000)["indemnity"] >= 800_000).sum()
    assert warned(on_wisconsin(tmp_path), f"nearly all of these claims: {above} of 1,000 reach 800,000.")


def test_a_point_of_ones_own_gets_none(tmp_path):
    assert "high_truncation_point" not in finding_codes(on_wisconsin(tmp_path, 'tables.heavy.tail.truncation = "1M"\n'))


def test_no_point_is_tried_below_a_threshold(tmp_path):
    result = run(tmp_path, CURVE + "claims.threshold = 100_000", CLAIMS.filter(pl.col("indemnity") > 100_000))
    assert min(rows_by_point(result)) == 100_000
