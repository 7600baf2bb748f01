"""Guesses whether several files are one loss run at several dates, and which date each is of."""

import datetime
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import polars as pl

from ilfkit.claims import headers
from ilfkit.claims.columns import ACCIDENT, PAYMENT
from ilfkit.claims.data_checks.placeholders import REAL_YEARS
from ilfkit.claims.guessing.codes import Codes, data_blocks
from ilfkit.claims.years import date_of
from ilfkit.tabular.cells import as_text
from ilfkit.tabular.date_text import cell_date

_DATE_FORMS = (
    r"\d{4}-\d\d?-\d\d?",  # 2018-06-30
    r"\d\d?-\d\d?-\d{4}",  # 6-30-2018
    r"\d{8}",  # 20180630
    r"\d\d?-?[a-z]{3,9}-?\d{4}",  # 30jun2018
    r"[a-z]{3,9}-\d\d?-\d{4}",  # june-30-2018
)
#: In valuations, at least this share of the claims that two files have are the same in both: the closed ones.
_UNCHANGED = 0.1


@attrs.frozen
class Overlap:
    """What several files have in common."""

    shares_claims: bool = False
    is_of_valuations: bool = False


def overlap_of(files: Mapping[Path, Codes], columns: Mapping[str, str]) -> Overlap:
    """Files of different years or states share no claim, and files of each year's payments share no payment."""
    if len(files) < 2 or "occurrence_id" not in columns:
        return Overlap()
    rows = pl.concat(
        _keys(path, columns, codes.sheets).with_columns(file=number)
        for number, (path, codes) in enumerate(files.items())
    )
    is_in_several = pl.col("file").n_unique() > 1
    shared = rows.filter(is_in_several.over("claim"))
    shared_numbers = rows.filter(is_in_several.over("number"))["number"].n_unique()
    if shared["number"].n_unique() <= shared_numbers / 2:  # a few of the same number share an accident date by chance
        return Overlap()
    unchanged = shared.filter("has_amount", is_in_several.over("claim", "payment"))
    repeats_amounts = unchanged["claim"].n_unique() >= _UNCHANGED * shared["claim"].n_unique()
    is_case_listing = any(codes.has_reserves for codes in files.values()) and not columns.keys() & PAYMENT
    return Overlap(shares_claims=True, is_of_valuations=repeats_amounts or is_case_listing)


def _keys(path: Path, columns: Mapping[str, str], sheets: Sequence[str]) -> pl.DataFrame:
    """A claim is known by its number and its accident, since each file may number its own claims from 1."""
    amount = "indemnity" if "indemnity" in columns else "incurred"
    of_claim = [name for name in ("occurrence_id", *ACCIDENT) if name in columns]
    of_payment = [name for name in (amount, *PAYMENT) if name in columns]
    parts = []
    for block in data_blocks(path, columns, sheets):
        texts = pl.DataFrame({name: as_text(block.column(name)).str.strip_chars() for name in of_claim + of_payment})
        keys = {
            "number": texts["occurrence_id"].hash(),
            "claim": texts.select(of_claim).hash_rows(),
            "payment": texts.select(of_payment).hash_rows(),
            "has_amount": headers.as_amounts(block.column(amount)) > 0,
        }
        parts.append(pl.DataFrame(keys).filter(headers.filled(block.column("occurrence_id"))))
    return pl.concat(parts)


def certain_valuation(path: Path, codes: Codes) -> datetime.date | None:
    """The one whole date in the file's name, unless the file shows something that happened after it."""
    dates = _dates_in(path.stem) or _dates_in(path.resolve().parent.name)
    if len(dates) != 1:
        return None
    [date] = dates
    latest = latest_date(codes)
    return date if latest is None or latest <= date else None


def _dates_in(name: str) -> set[datetime.date]:
    """Every day that the name can mean. 01-02-2019 means two."""
    dates = set()
    name = re.sub(r"[\s_.,-]+", "-", name.lower())
    texts = [text for form in _DATE_FORMS for text in re.findall(rf"(?<!\d){form}(?!\d)", name)]
    for text in texts:
        spellings = [text, f"{text[:2]}-{text[2:4]}-{text[4:]}"] if text.isdigit() else [text]
        for spelling in spellings:
            dates |= {cell_date(spelling, order) for order in ("month_first", "day_first")}
    return {date for date in dates if date and date.year in REAL_YEARS}


def latest_date(codes: Codes) -> datetime.date | None:
    """Of the file's accidents, reports, payments and closes. One in the future is a placeholder."""
    columns = ("accident_date", "report_date", "payment_date", "close_date")
    dates = [date_of(day) for column in columns for day in codes.days(column)]
    return max((date for date in dates if date <= datetime.date.today()), default=None)
