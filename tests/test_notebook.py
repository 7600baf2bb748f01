"""Filings, models and policies straight from Python, and results for a notebook."""

import datetime
import decimal
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import attrs
import numpy as np
import pandas as pd
import polars as pl
import pytest

import ilfkit
from tests.support import STANDALONE, extending, rows, write

WISCONSIN = {"extends": "wisconsin-2020"}


def figures(result):
    return {key: table["rows"] for key, table in result.to_dict()["tables"].items()}


def own_file(filing):
    return ilfkit.run(filing).to_dict()["files"][-1]


def test_a_dict_in_pythons_own_types_equals_its_toml(tmp_path):
    filing = tomllib.loads(STANDALONE)
    filing["limits"] = {"basic": np.int32(100_000), "exhibit": (1e5, 500_000, "1M")}
    filing["ulae"]["factor"] = np.float32(0.085)
    filing["risk_load"]["c"] = decimal.Decimal("0.0025")
    filing["tables"]["fleet"] |= {
        "limit_weights": pd.Series({1e5: 0.1, 5e5: 0.2, 1e6: 0.7}),
        "severity": {"means": pd.Series([4_000, 25_000, 400_000]), "weights": pl.Series([0.78, 0.2, 0.02])},
    }
    assert figures(ilfkit.run(filing)) == figures(ilfkit.run(write(tmp_path, STANDALONE)))


@pytest.mark.parametrize(
    "date", [datetime.date(2022, 4, 1), pd.Timestamp("2022-04-01 09:00"), np.datetime64("2022-04-01", "ns")]
)
def test_dates(date):
    assert ilfkit.run(WISCONSIN | {"filing": {"effective": date}}).to_dict()["filing"]["effective"] == "2022-04-01"


def test_paths_start_from_the_current_folder_and_limits_may_be_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    extending(tmp_path, "")
    result = ilfkit.run({"extends": Path("child.toml"), "tables": {"heavy": {"current": {np.int64(10**6): 1.8}}}})
    assert rows(result, "heavy")[1_000_000]["current"] == 1.8


def holding_itself():
    table = {}
    table["ulae"] = table
    return table


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ulae": {"factr": 0.1}}, r'dict: ulae.factr: unknown key\n  Did you mean "factor"'),
        ({"ulae": {"factor": np.nan}}, "dict: ulae.factor: nan isn't a usable number"),
        ({"ulae": {"factor": None}}, "dict: ulae.factor: is None"),
        ({"filing": {"effective": pd.NaT}}, "dict: filing.effective: is blank"),
        ({"limits": {"exhibit": {100_000}}}, "dict: limits.exhibit: is given as a set"),
        ({"limits": {"exhibit": [100_000, pd.NA]}}, r"dict: limits.exhibit\[2\]: is blank"),
        ({"tables": {"heavy": {"current": pd.Series([1, 2], [10**6] * 2)}}}, "current.1000000: is given twice"),
        ({"tables": {"heavy": {"current": {(1, 2): 1}}}}, r"dict: tables.heavy.current: has the key \(1, 2\)"),
        ({"claims": {"file": pl.DataFrame()}}, "dict: claims.file: is a DataFrame"),
        ({"extends": []}, "dict: limits.basic: is missing"),
        ({"sensitivity": [{"name": "High", "ulae": {"factr": 1}}]}, r"dict: sensitivity\[1\].ulae.factr: unknown"),
        ({"format": 2}, "dict: format: 2 isn't a format"),
        (holding_itself(), "is nested too deeply"),
    ],
)
def test_an_error_names_the_key_and_no_line(settings, message):
    with pytest.raises(ilfkit.InputError, match=message):
        ilfkit.run(WISCONSIN | settings)


def test_the_hash_follows_the_values():
    as_numpy, as_float, other = (
        own_file(WISCONSIN | {"ulae": {"factor": factor}}) for factor in (np.float64(0.1), 0.1, 0.11)
    )
    assert as_numpy == as_float
    assert as_float["sha256"] != other["sha256"]
    assert other["name"] == f"filing-{other['sha256'][:8]}.dict"


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_dict_is_built_under_its_designation_and_again_when_changed(tmp_path):
    for factor in (0.1, 0.2):
        filing = WISCONSIN | {"filing": {"designation": "../EM 2022/1"}, "ulae": {"factor": factor}}
        assert ilfkit.build(filing, out=tmp_path, formats="csv") == [tmp_path / "EM-2022-1" / "factors.csv"]


def flat(dollars, model_name="flat"):
    @attrs.frozen
    class Flat:
        """The same amount at every limit."""

        name = model_name

        def cost(self, basis):
            return np.full(len(basis.limits), dollars)

    return Flat


@pytest.mark.parametrize(("named", "other"), [("alae", "ulae"), ("ulae", "alae")])
def test_a_class_is_for_the_component_that_names_it(named, other):
    result = ilfkit.run(WISCONSIN | {named: {"model": "flat"}}, plugins=[flat(123)])
    assert rows(result, "heavy")[1_000_000][named] == 123
    assert result.to_dict()["tables"]["heavy"]["components"][other]["plugin"] == "iso"


def test_a_class_named_by_one_table_or_a_scenario():
    settings = {
        "tables": {"heavy": {"ulae": {"model": "flat"}}},
        "sensitivity": [{"name": "Other", "alae": {"model": "other"}}],
    }
    result = ilfkit.run(WISCONSIN | settings, plugins=[flat(123), flat(5, "other")])
    assert rows(result, "heavy")[1_000_000]["ulae"] == 123
    assert result.to_dict()["sensitivity"][0]["name"] == "Other"


def test_a_class_that_is_defined_again_takes_effect():
    results = [ilfkit.run(WISCONSIN | {"ulae": {"model": "flat"}}, plugins=[flat(fee)]) for fee in (100, 2000)]
    assert [rows(result, "heavy")[1_000_000]["ulae"] for result in results] == [100, 2000]
    assert list(ilfkit.compare(*results)["parts"]) == ["ulae"]


def test_a_class_that_the_filing_doesnt_name_gets_a_warning():
    with pytest.warns(UserWarning, match=r'doesn\'t use Flat. To use it, set model = "flat" in \[alae\] or \[ulae\]'):
        result = ilfkit.run("wisconsin-2020", plugins=[flat(123)])
    assert figures(result) == figures(ilfkit.run("wisconsin-2020"))


@pytest.mark.parametrize(
    ("settings", "plugins", "message"),
    [
        ({"ulae": {"model": "flat"}}, [flat(1), flat(2)], 'both supply the ulae model "flat"'),
        ({}, [flat(1, "percent")], 'both supply the ulae model "percent"'),
        ({"selection": {"model": "flat"}}, [flat(1)], "the selection model Flat lacks select"),
        ({}, [flat(1)()], "a plugin is given as a Flat"),
        ({}, [dict], "dict has no name"),
    ],
)
def test_classes_that_are_refused(settings, plugins, message):
    with pytest.raises(ilfkit.InputError, match=message):
        ilfkit.run(WISCONSIN | settings, plugins=plugins)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_documents_say_where_a_class_came_from(tmp_path):
    result = ilfkit.run(WISCONSIN | {"ulae": {"model": "flat"}}, plugins=[flat(123)])
    circular, _ = ilfkit.build(result, out=tmp_path, formats="md")
    assert "| flat | Python class Flat | not recorded |" in " ".join(circular.read_text("utf-8").split())


POLICIES = {"Class": ["heavy", "heavy"], "limit": [100_000, 1_000_000], "premium": [500.0, 1720.0]}
WITH_BOOK = WISCONSIN | {"book": {"columns": {"table": "Class"}}}


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_a_book_as_a_dataframe(frame):
    impact = ilfkit.run(WITH_BOOK, book=frame(POLICIES)).to_dict()["impact"]
    # The factor at 1,000,000 goes from 1.72 to 1.85.
    assert (impact["written_premium"], impact["premium_change"]) == (2220, pytest.approx(130))


def test_a_book_needs_no_section_and_replaces_an_inherited_file(tmp_path):
    policies = pl.DataFrame(POLICIES).rename({"Class": "table"})
    parent = extending(tmp_path, 'book.file = "absent.csv"')
    for filing in ("wisconsin-2020", {"extends": parent}):
        assert ilfkit.run(filing, book=policies).to_dict()["impact"]["written_premium"] == 2220


def test_an_unreadable_row_of_a_book_is_given_by_position():
    with pytest.raises(ilfkit.InputError, match=r"(?s)the book's DataFrame:2: premium.*position, counted from 1"):
        ilfkit.run(WITH_BOOK, book=pd.DataFrame(POLICIES | {"premium": [500, None]}))


def test_the_factors_as_a_dataframe(tmp_path):
    frame = ilfkit.run("wisconsin-2020").to_frame()
    published = frame.filter(table="heavy", limit=1_000_000).select("las", "selected", "current")
    assert published.rows() == [(22_146, 1.85, 1.72)]
    assert ilfkit.run(write(tmp_path, STANDALONE)).to_frame().schema == frame.schema  # without current factors


def test_the_chart_has_every_table_and_names_stay_text():
    result = ilfkit.run(WISCONSIN | {"tables": {"heavy": {"short_name": "<b>&"}}})
    picture = ElementTree.fromstring(result.chart()._repr_svg_())
    texts = [text.text for text in picture.iterfind(".//{*}text")]
    assert "<b>&" in texts
    assert texts.count("Selected") == texts.count("Current") == len(figures(result))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_book_given_to_a_shipped_filing_isnt_credited_to_its_publisher(tmp_path):
    result = ilfkit.run("wisconsin-2020", book=pl.DataFrame(POLICIES).rename({"Class": "table"}))
    circular, _ = ilfkit.build(result, out=tmp_path, formats="md")
    assert "| Weights of the policies in force | All | this filing's author |" in circular.read_text("utf-8")
