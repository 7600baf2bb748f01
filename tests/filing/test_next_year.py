"""What was said of one filing isn't said of the next."""

import warnings

import pytest

import ilfkit
from tests.support import extending, finding_codes, write

STATEMENTS = {
    "reason": "Sizes have grown.",
    "support": "From our rate review.",
    "data_quality": "I reviewed the data.",
    "acknowledgment": "The +1.2% change is not excessive.",
}
SAID = "".join(f'filing.{key} = "{text}"\n' for key, text in STATEMENTS.items())
COMPANY = """filing.filer = "company"
filing.publisher = "Example Mutual"
filing.actuary.name = "Your Name"
ulae.factor = 0.11
book = { file = "policies.csv", as_of = 2021-12-31 }
"""
POLICIES = "policy,table,limit,premium\nA,heavy,1000000,100\n"


def details(designation, year, state="WI"):
    dates = f"filing.issued = {year}-01-10\nfiling.effective = {year}-04-01\n"
    return f'filing.designation = "{designation}"\nfiling.state = "{state}"\n{dates}'


def this_year(folder, shared=SAID, own=""):
    write(folder, POLICIES, "policies.csv")
    write(folder, "format = 1\n" + COMPANY + shared, "company.toml")
    links = 'format = 1\nextends = ["wisconsin-2020", "company.toml"]\nreplaces = "wisconsin-2020"\n'
    return write(folder, links + details("EM-1", 2022) + own, "2022.toml")


def built(filing, form="md"):
    with warnings.catch_warnings(action="ignore"):
        paths = ilfkit.build(filing, out=filing.parent / "out", formats=[form])
    return next(path for path in paths if path.stem in ("memorandum", "result"))


def statements_in(filing):
    memorandum = built(filing).read_text("utf-8").replace("\\", "")
    return [key for key, text in STATEMENTS.items() if text in memorandum]


def test_this_years_filing_has_the_statements_of_its_file_of_choices(tmp_path):
    assert statements_in(this_year(tmp_path)) == list(STATEMENTS)


def test_an_heir_that_is_the_same_filing_keeps_them(tmp_path):
    this_year(tmp_path, shared="", own=SAID)
    assert statements_in(extending(tmp_path, "", "2022.toml")) == list(STATEMENTS)


@pytest.mark.parametrize("where", [{"shared": SAID}, {"shared": "", "own": SAID}])
@pytest.mark.parametrize("replaces", ['replaces = "2022.toml"\n', ""])
def test_next_years_filing_has_none_of_them(tmp_path, where, replaces):
    this_year(tmp_path, **where)
    assert statements_in(extending(tmp_path, replaces + details("EM-2", 2023), "2022.toml")) == []


def test_next_years_filing_is_a_draft_and_says_why(tmp_path):
    this_year(tmp_path)
    assert "Draft, not for filing" not in built(tmp_path / "2022.toml").read_text("utf-8")
    next_year = extending(tmp_path, 'replaces = "2022.toml"\n' + details("EM-2", 2023), "2022.toml")
    assert "Draft, not for filing" in built(next_year).read_text("utf-8")
    assert "outdated_statements" in finding_codes(ilfkit.run(next_year))


def test_they_lapse_too_where_the_new_filing_only_shares_the_file_of_choices(tmp_path):
    stored = built(this_year(tmp_path), "json")
    links = f"format = 1\nextends = ['wisconsin-2020', 'company.toml']\nreplaces = '{stored}'\n"
    assert statements_in(write(tmp_path, links + details("EM-2", 2023))) == []


def test_next_years_own_statements_stand(tmp_path):
    this_year(tmp_path)
    text = 'replaces = "2022.toml"\n' + details("EM-2", 2023) + SAID
    assert statements_in(extending(tmp_path, text, "2022.toml")) == list(STATEMENTS)


def test_a_companys_file_under_the_bureaus_designation_is_no_earlier_filing(tmp_path):
    write(tmp_path, POLICIES, "policies.csv")
    extending(tmp_path, COMPANY + SAID, name="company.toml")
    assert statements_in(extending(tmp_path, details("EM-1", 2022), "company.toml")) == list(STATEMENTS)


def test_last_years_policies_are_noticed_in_a_shared_parent(tmp_path):
    assert "book_of_replaced_filing" not in finding_codes(ilfkit.run(this_year(tmp_path)))
    next_year = extending(tmp_path, 'replaces = "2022.toml"\n' + details("EM-2", 2023), "2022.toml")
    assert "book_of_replaced_filing" in finding_codes(ilfkit.run(next_year))


def test_new_policies_under_the_old_name_are_not_called_last_years(tmp_path):
    stored = built(this_year(tmp_path), "json")
    write(tmp_path, POLICIES + "B,heavy,500000,80\n", "policies.csv")
    result = ilfkit.run(extending(tmp_path, f"replaces = '{stored}'\n" + details("EM-2", 2023), "2022.toml"))
    assert {"book_of_replaced_filing", "inherited_book"} & set(finding_codes(result)) == {"inherited_book"}


def test_last_years_title_lapses(tmp_path):
    this_year(tmp_path, own='filing.title = "Revision of 2022"')
    assert "Revision of 2022" in built(tmp_path / "2022.toml").read_text("utf-8")
    next_year = extending(tmp_path, details("EM-2", 2023), "2022.toml")
    assert "Revision of 2022" not in built(next_year).read_text("utf-8")


def test_current_factors_for_one_table_dont_say_what_is_in_force_for_the_others(tmp_path):
    this_year(tmp_path)
    next_year = extending(tmp_path, details("EM-2", 2023) + "tables.heavy.current.1M = 1.8", "2022.toml")
    assert "missing_replaces" in finding_codes(ilfkit.run(next_year))
