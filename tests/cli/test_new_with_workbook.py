import shutil
import subprocess

import openpyxl
import pytest

import ilfkit
from tests.filing.test_schema import faults, validator
from tests.support import STANDALONE, cli, extending, write


def started(folder, *arguments):
    done = cli("new", "filing", folder / "review.toml", "--workbook", folder / "in" / "review.xlsx", *arguments)
    assert done.exit_code == 0, done.stderr
    return folder / "review.toml"


def figures(filing):
    result = ilfkit.run(filing).to_dict()
    return result["tables"], result["overall"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return started(tmp_path_factory.mktemp("copy"), "--extends", "wisconsin-2020").parent


@pytest.fixture
def review(written, tmp_path):
    shutil.copytree(written, tmp_path, dirs_exist_ok=True)
    return tmp_path / "review.toml"


@pytest.fixture
def book(review):
    workbook = openpyxl.load_workbook(review.parent / "in/review.xlsx")
    workbook.store = lambda: workbook.save(review.parent / "in/review.xlsx")
    return workbook


def below(sheet, heading):
    """The first cell under a heading."""
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == heading).offset(row=1)


def test_the_copy_of_a_shipped_filing_ties_out_and_says_the_same(review, tmp_path):
    done = cli("check", review)
    assert done.exit_code == 0
    assert "511 of 525 printed figures tie out" in done.stdout  # all but zone-rated's 14 parameter risk loads
    assert "3990" not in review.read_text()
    ilfkit.build(review, "wisconsin-2020", out=tmp_path / "out", formats=["md"])
    copy, original = (
        (tmp_path / "out" / name / "circular.md").read_text("utf-8").splitlines()
        for name in ("review", "wisconsin-2020")
    )
    assert [line.split()[1] for line in copy if line not in original] == ["review.toml", "review.xlsx"]
    assert len(copy) == len(original)
    assert faults(validator(), review.read_text()) == []


def test_a_mistyped_mean_fails_the_tie_out_and_names_its_table(review, book):
    mean = below(book["extra_heavy"], "Means").offset(row=1)
    assert mean.value == 25_437
    mean.value = 25_473
    book.store()
    done = cli("check", review)
    assert done.exit_code == 1
    assert {line.split()[0] for line in done.stdout.splitlines() if " las " in line} == {"extra_heavy"}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice isn't installed")
def test_it_reads_after_libreoffice_has_saved_it(review, book, tmp_path):
    mean = below(book["heavy"], "Means")
    mean.value = f"={mean.value}*2/2"
    book.save(tmp_path / "review.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "in", "review.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    assert openpyxl.load_workbook(tmp_path / "in/review.xlsx")["heavy"][mean.coordinate].data_type == "f"
    assert figures(review) == figures("wisconsin-2020")


def test_a_paste_that_runs_past_the_shading_is_read_whole(review, book):
    means = [1000 * number for number in range(1, 51)]
    first = below(book["heavy"], "Means")
    for row, mean in enumerate(means):
        first.offset(row=row).value = mean
        first.offset(row=row, column=1).value = 0.02
    book.store()
    assert figures(review)[0]["heavy"]["severity"]["means"] == means


def test_a_table_is_added_by_copying_its_sheet_and_its_section(review, book):
    book.copy_worksheet(book["heavy"]).title = "buses"
    book["heavy"]["A4"] = book["buses"]["A4"] = 0.0436
    below(book["buses"], "Means").value = 5000
    book.store()
    text = review.read_text()
    without_weights = "\n".join(line for line in text.splitlines() if not line.startswith("weight ="))
    assert 'a sheet "buses" that starts like' in ilfkit.run(write(review.parent, without_weights)).warnings[0]

    section = text.split("[tables.heavy]")[1].split("[tables.")[0]
    tables, _ = figures(write(review.parent, f"{text}[tables.buses]{section}"))
    assert [tables[key]["severity"]["means"][0] for key in ("heavy", "buses")] == [4583, 5000]


def test_without_a_filing_to_copy_it_runs_and_has_room_for_printed_figures(tmp_path):
    filing = started(tmp_path)
    assert cli("check", filing).exit_code == 0
    workbook = openpyxl.load_workbook(tmp_path / "in/review.xlsx")
    las = below(workbook["fleet"], "LAS")
    las.offset(column=-1).value = 100_000
    # 0.78 x 4,000 + 0.2 x 25,000 (1 - e^-4) + 0.02 x 400,000 (1 - e^-0.25) = 3,120 + 4,908.4 + 1,769.6
    for published, status in ((9798, 0), (9799, 1)):
        las.value = published
        workbook.save(tmp_path / "in/review.xlsx")
        assert cli("check", filing).exit_code == status


def test_a_companys_choices_stay_out_of_the_bureaus_file(tmp_path):
    choices = """replaces = "wisconsin-2020"
        filing = { filer = "company", publisher = "Us", designation = "US-1", effective = 2022-04-01 }
        curves.project = true
        trend = { rate = "9%", assumed_effective = 2022-04-01 }
        ulae.model = "none"
        book = { file = "book.csv" }"""
    write(tmp_path, "table,limit,premium\nheavy,1000000,500\n", "book.csv")
    company = extending(tmp_path, choices)
    copy = started(tmp_path / "new", "--extends", company)
    assert figures(copy) == figures(company)
    assert figures(copy.with_name("review-review.toml")) == figures("wisconsin-2020")


def test_a_filing_that_one_copy_cant_hold_is_refused(tmp_path):
    year = 'filing.publisher = "Us"\ncurves.project = true\ntrend = { rate = "9%", assumed_effective = 2022-04-01 }'
    extending(tmp_path, year, name="a.toml")
    later = extending(tmp_path, 'trend = { rate = "2%", assumed_effective = 2023-04-01 }', "a.toml", "b.toml")
    done = cli("new", "filing", tmp_path / "c.toml", "--workbook", tmp_path / "c.xlsx", "--extends", later)
    assert done.exit_code == 2 and "without changing its figures" in done.stderr
    assert not list(tmp_path.glob("c*"))


def test_pairs_are_text_so_that_excel_leaves_them_alone(tmp_path):
    text = """format = 1
        limits = { pairs = "occurrence/aggregate", basic = "100/300", exhibit = ["100/300", "1M/2M"] }
        tables.a.factors = { "1M/2M" = 1.5 }"""
    original = write(tmp_path, text)
    assert figures(started(tmp_path, "--extends", original)) == figures(original)
    limit = below(openpyxl.load_workbook(tmp_path / "in/review.xlsx")["All tables"], "In the exhibits")
    assert (limit.value, limit.offset(row=5).number_format) == ("100k/300k", "@")


def test_any_key_gets_a_sheet(tmp_path):
    original = write(tmp_path, STANDALONE.replace("tables.fleet", 'tables."=A/B [1]"'))
    assert figures(started(tmp_path, "--extends", original)) == figures(original)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["new.xlsx", "--claims", "a.csv"], "--workbook and --claims don't go together"),
        (["new.xlsx", "--next", "wisconsin-2020"], "--workbook and --next don't go together"),
        (["new.csv"], "End it in .xlsx"),
        (["mine.xlsx"], "already exists"),
    ],
)
def test_refusals_write_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "mine", "mine.xlsx")
    done = cli("new", "filing", "--workbook", *arguments)
    assert done.exit_code == 2 and message in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
