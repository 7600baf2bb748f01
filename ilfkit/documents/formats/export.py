"""The manual pages of several filings as one table, for a rating system."""

import csv
import datetime
import io
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ilfkit import size_limits
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review
from ilfkit.text import csv_text, listing

_UNDATED = datetime.datetime(2000, 1, 1)


class ExportRow(NamedTuple):
    state: str
    table: str
    limit: int
    #: Empty for a single limit.
    aggregate: int | None
    factor: float
    effective: datetime.date
    expires: datetime.date | None
    designation: str
    #: A column only where a filing has deductibles, and 0 for the factor without one.
    deductible: int


def export_file(reviews: Sequence[Review], path: Path) -> bytes:
    """CSV or xlsx, by the path's suffix."""
    rows = _rows(reviews)
    decimals = max(review.filing.sections.rounding.factors for review in reviews)
    heads = ExportRow._fields if any(row.deductible for row in rows) else ExportRow._fields[:-1]
    if path.suffix.lower() == ".xlsx" and len(rows) > size_limits.EXPORT_ROWS:
        message = f"would have {len(rows):,} rows, above the limit of {size_limits.EXPORT_ROWS:,} for a workbook"
        raise refuse(message, "End the name with .csv, or export fewer filings at a time.", path)
    write = _as_csv if path.suffix.lower() == ".csv" else _as_xlsx
    return write(heads, [row[: len(heads)] for row in rows], decimals)


def export_cautions(reviews: Sequence[Review]) -> list[str]:
    cautions = []
    for review in reviews:
        details = review.filing.sections.filing
        if details.renewal_effective not in (None, details.effective):
            cautions.append(
                f"{review.filing.stem}: the dates exported are those for new policies. "
                f"For renewals the factors take effect on {details.renewal_effective}."
            )
    return cautions


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise refuse("has a suffix that we don't write", "End the name with .csv or .xlsx.", path)


def _rows(reviews: Sequence[Review]) -> list[ExportRow]:
    in_order = sorted(reviews, key=_identity)
    rows = []
    for review, following in itertools.zip_longest(in_order, in_order[1:]):
        state, effective, designation = _identity(review)
        expires = _expiry(review, following)
        for key, table in review.tables.items():
            for cover, factor in _manual_page(review, table).items():
                limits = (round(cover.limit), cover.aggregate or None)
                rows.append(
                    ExportRow(state, key, *limits, factor, effective, expires, designation, round(cover.deductible))
                )
    return rows


def _manual_page(review: Review, table: PricedTable) -> dict[Cover, float]:
    factors = {limit: table.rows[limit].selected for limit in review.filing.sections.limits.on_manual_page}
    return factors | {cover: entry.factor for cover, entry in table.deductibles.items()}


def _identity(review: Review) -> tuple[str, datetime.date, str]:
    details = review.filing.sections.filing
    if details.state and details.effective and details.designation:
        return details.state, details.effective, details.designation
    missing = [key for key in ("state", "effective", "designation") if not getattr(details, key)]
    node = review.filing.place("filing")
    raise InputError(node.problem(f"a rating system needs its {listing(missing)}", "Give that under [filing]."))


def _expiry(review: Review, following: Review | None) -> datetime.date | None:
    """The day before the state's next filing takes effect."""
    if following is None:
        return None
    state, effective, _ = _identity(review)
    next_state, next_effective, _ = _identity(following)
    if next_state != state:
        return None
    lines = dict.fromkeys(each.filing.sections.filing.line for each in (review, following))
    if len(lines) > 1 and None not in lines:
        message = f"is of another line than {review.filing.stem}, and so doesn't end it"
        raise InputError(following.filing.place("filing").problem(message, "Export one line at a time."))
    if next_effective == effective:
        message = f"takes effect in {state} on {effective}, and so does {review.filing.stem}"
        node = following.filing.place("filing", "effective")
        raise InputError(node.problem(message, "Export only one of them, or correct the date."))
    return next_effective - datetime.timedelta(days=1)


def _as_csv(heads: Sequence[str], rows: list[Sequence[object]], decimals: int) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(heads)
    for row in rows:
        cells = [csv_text(value) if isinstance(value, str) else value for value in row]
        factor = heads.index("factor")
        cells[factor] = f"{row[factor]:.{decimals}f}"
        writer.writerow(cells)
    return text.getvalue().encode()


def _as_xlsx(heads: Sequence[str], rows: list[Sequence[object]], decimals: int) -> bytes:
    import xlsxwriter  # slow to import

    from ilfkit.documents.formats.excel.workbook import write_text

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _UNDATED})
        sheet = book.add_worksheet("Factors")
        date_style = book.add_format({"num_format": "yyyy-mm-dd"})
        factor_style = book.add_format({"num_format": "0." + "0" * decimals})
        sheet.write_row(0, 0, heads, book.add_format({"bold": True}))
        sheet.set_column(0, len(heads) - 1, 16)
        sheet.freeze_panes(1, 0)
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if isinstance(value, str):
                    write_text(sheet, line, column, value, None)
                elif isinstance(value, datetime.date):
                    sheet.write_datetime(line, column, value, date_style)
                elif value is not None:
                    sheet.write_number(line, column, value, factor_style if isinstance(value, float) else None)
    return file.getvalue()
