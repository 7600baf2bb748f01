"""Each finding about claims or a book has its code and its tables, and tells a reader nothing about what to type."""

import datetime
import re
import subprocess
import sys
import zipfile

import openpyxl
import polars as pl
import pytest

from ilfkit.tabular.cells import UnknownConvention
from tests.claims.helpers import ONE_TABLE, count, loss_run, paid_between
from tests.claims.test_two_limits import AUTO, GENERAL, book, claims

#: A key with its value, a section, a dotted key, a name with an underscore, a flag or a command.
TYPED = re.compile(r"\w = |\[(claims|book|experience|lag|tables)\b|experience\.\w|[a-z]_[a-z]|--[a-z]|`")
WINDOWS = "[experience]\naccidents = [2011-01-01, 2018-12-31]\npayments = [2014-01-01, 2018-12-31]\n"
CLAIMS = paid_between(loss_run(2000), "2014-01-01", "2018-12-31")
PAID = pl.col("indemnity")
SKIP = 'unreadable = "skip"'


def codes(read):
    for finding in read.findings:
        assert finding.text.endswith(".")
        assert not (finding.disclosed and TYPED.search(finding.text)), finding.text
    return [finding.code for finding in read.findings]


@pytest.mark.parametrize(
    ("code", "data", "keys"),
    [
        ("unused_column", "indemnity,Deductible\n1,5\n", ""),
        ("open_claims_counted", "indemnity,Status\n1,Open\n", ""),
        ("shared_claim_numbers", "indemnity,Claim No\n1,7\n2,7\n", ""),
        ("several_valuations", "indemnity,As Of\n1,2017-12-31\n2,2018-12-31\n", ""),
        ("capped_at_unused_column", "indemnity,Cover\n5000,5000\n5000,5000\n1,5000\n2,5000\n3,5000\n", ""),
        ("unmatched_filter_value", "indemnity,Cov\n1,BI\n", 'only.Cov = ["BI", "UM"]'),
        ("unreadable_claims", "indemnity\n1\nx\n", SKIP),
        ("open_claims_left_out", "indemnity,reserve\n5,9\n5,0\n", ""),
        ("claims_kept_by_status", "indemnity,Status\n5,Closed\n5,Open\n", 'only.Status = ["Closed"]'),
        ("rows_inside_quotes", 'id,indemnity,note\na,5,"see\nb,6,\nc,7,\nthe end"\n', ""),
        ("possible_totals", "id,region,indemnity\na,E,10\nb,E,20\nc,E,31\n,,566000000\n", ""),
    ],
)
def test_a_small_file_with_one_weakness(tmp_path, code, data, keys):
    counts = count(tmp_path, data, keys, rest=ONE_TABLE)
    assert codes(counts) == [code]
    assert (counts.findings[0].disclosed, counts.findings[0].tables) == (True, ())


def test_a_reserve_on_an_earlier_row_holds_a_claim_open(tmp_path):
    counts = count(tmp_path, "occurrence_id,lag,indemnity,reserve\na,1,5,9\na,2,5,0\nb,1,5,0\n", rest=ONE_TABLE)
    assert codes(counts) == ["held_open_by_earlier_row", "open_claims_left_out"]


@pytest.mark.parametrize(
    ("code", "frame"),
    [
        ("unfilled_payment_window", paid_between(CLAIMS, "2014-01-01", "2018-03-31")),
        ("large_losses_only", CLAIMS.filter(PAID > 5_000)),
        ("amounts_in_thousands", CLAIMS.with_columns(PAID / 1000)),
        ("limits_in_thousands", CLAIMS.with_columns(PAID / 1000, pl.col("policy_limit") / 1000)),
        ("capped_without_limits", CLAIMS.drop("policy_limit").with_columns(PAID.clip(0, 100_000))),
        ("repeated_payments", pl.concat([CLAIMS, CLAIMS])),
        ("placeholder_dates", pl.concat([CLAIMS, CLAIMS[:1].with_columns(accident_date=datetime.date(1900, 1, 1))])),
    ],
)
def test_a_data_check_may_also_explain_a_refusal(tmp_path, code, frame):
    counts = count(tmp_path, frame.write_csv(), rest=WINDOWS + ONE_TABLE)
    assert codes(counts)[0] == code
    assert counts.findings[0].disclosed
    assert counts.possible_causes == counts.findings


@pytest.mark.parametrize(("code", "frame"), [("claims_in_two_files", CLAIMS), ("identical_files", CLAIMS.select(PAID))])
def test_two_files_of_the_same_claims(tmp_path, code, frame):
    frame.write_csv(tmp_path / "a.csv")
    frame.write_csv(tmp_path / "b.csv")
    assert code in codes(count(tmp_path, file='"?.csv"', rest=ONE_TABLE))


def test_a_window_that_is_taken_from_the_claims_is_not_disclosed(tmp_path):
    counts = count(tmp_path, "accident_year,indemnity\n2015,5\n", rest=ONE_TABLE)
    assert codes(counts) == ["undeclared_window"]
    assert not counts.findings[0].disclosed


def test_a_window_that_cannot_apply_is_disclosed(tmp_path):
    counts = count(tmp_path, "accident_year,indemnity\n2015,5\n", rest=WINDOWS + ONE_TABLE)
    assert codes(counts) == ["window_without_dates"]
    assert counts.findings[0].disclosed
    assert "experience.payments" in counts.findings[0].advice


def test_unreadable_rows_are_counted_and_may_belong_to_an_occurrence(tmp_path):
    counts = count(tmp_path, "indemnity,occurrence_id\n5,a\n1,000,a\n", SKIP, rest=ONE_TABLE)
    assert codes(counts) == ["unreadable_claims", "incomplete_occurrences"]
    assert counts.unreadable_rows == 1


def test_a_header_that_looks_like_a_section_is_disclosed(tmp_path):
    [finding] = count(tmp_path, "indemnity,Limit [USD]\n1,5\n", rest=ONE_TABLE).findings
    assert (finding.text, finding.disclosed) == ('claims.csv: column "Limit [USD]" isn\'t used.', True)


def test_only_tables_with_claims_are_far_from_their_benchmark(tmp_path):
    curve = "severity = { means = [100], weights = [1] }\n"
    frame = CLAIMS.with_columns(table=pl.lit("heavy"))
    counts = count(tmp_path, frame.write_csv(), rest=f"{WINDOWS}[tables.light]\n{curve}[tables.heavy]\n{curve}")
    assert codes(counts) == ["far_from_benchmark"]
    assert counts.findings[0].tables == ("heavy",)


@pytest.mark.parametrize(
    ("kind", "code"), [(GENERAL, "claims_without_aggregate"), (AUTO, "claims_without_accident_limit")]
)
def test_a_missing_second_limit_names_its_tables(tmp_path, kind, code):
    counts = claims(tmp_path, kind, "indemnity,policy_limit\n5,1000000\n")
    assert codes(counts) == [code]
    assert counts.findings[0].tables == ("all",)


def test_claims_that_may_be_several_peoples(tmp_path):
    counts = claims(tmp_path, AUTO, "Accident,indemnity\na,5\n", 'columns.occurrence_id = "Accident"')
    assert codes(counts) == ["persons_gathered_by_accident"]


def test_declared_lag_weights_with_a_threshold_name_their_table(tmp_path):
    rest = f'{ONE_TABLE}name = "Heavy [HT]"\nlag = {{ model = "declared", weights = [0.5, 0.5] }}\n'
    counts = count(tmp_path, "indemnity\n50000\n", "threshold = 10_000", rest=rest)
    assert codes(counts) == ["lag_weights_of_all_claims"]
    assert (counts.findings[0].tables, counts.findings[0].disclosed) == (("all",), True)


def test_the_sheets_of_a_workbook(tmp_path):
    workbook = openpyxl.Workbook()
    sheets = {"A": [["indemnity", "lag"], [5, 1]], "B": [["indemnity", "lag"], [7, 2]], "Sum": [["indemnity"], [12]]}
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook["B"].row_dimensions[2].hidden = True
    workbook.save(tmp_path / "claims.xlsx")
    counts = count(tmp_path, file='"claims.xlsx"', rest=ONE_TABLE)
    assert codes(counts) == ["sheets_not_read", "sheets_read_together", "hidden_rows"]
    assert counts.findings[-1].text.startswith("claims.xlsx[B]: 1 hidden row")


def test_a_damaged_sheet_beside_the_table(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["indemnity"])
    workbook.active.append([5])
    workbook.create_sheet("Lost")
    workbook.save(tmp_path / "whole.xlsx")
    with zipfile.ZipFile(tmp_path / "whole.xlsx") as whole, zipfile.ZipFile(tmp_path / "claims.xlsx", "w") as damaged:
        for member in set(whole.namelist()) - {"xl/worksheets/sheet2.xml"}:
            damaged.writestr(member, whole.read(member))
    assert codes(count(tmp_path, file='"claims.xlsx"', rest=ONE_TABLE)) == ["damaged_sheet"]


def test_the_findings_of_a_book(tmp_path):
    policies = book(tmp_path, AUTO, "limit,premium,Cov\n100000,5,BI\n100000,x,BI\n", f'{SKIP}\nonly.Cov = ["BI", "UM"]')
    expected = ["unmatched_filter_value", "policies_without_accident_limit", "unreadable_policies", "no_policy_numbers"]
    assert codes(policies) == expected
    assert all(finding.disclosed for finding in policies.findings)


@pytest.mark.parametrize(
    ("key", "data"), [("decimal", "indemnity\n1.234\n"), ("date_order", "indemnity,accident_date\n5,01/02/2015\n")]
)
def test_a_refusal_carries_the_key_that_would_settle_it(tmp_path, key, data):
    with pytest.raises(UnknownConvention) as refusal:
        count(tmp_path, data, rest=ONE_TABLE)
    assert refusal.value.key == key


def test_what_the_readers_hand_over_needs_no_polars():
    script = "import sys, ilfkit.book.policies, ilfkit.claims.counts; assert 'polars' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
