"""Guesses what a file's columns are: by their headers, and failing that by their cells."""

import re
import typing
from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np
import polars as pl

from ilfkit.claims import headers
from ilfkit.claims.codes import is_open
from ilfkit.claims.columns import ACCIDENT, PAYMENT
from ilfkit.claims.data_checks.unused_columns import payments_at_cap
from ilfkit.config.data_sections import NAMED_ONLY, ColumnName
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.values import Flags
from ilfkit.tabular.blocks import first_rows
from ilfkit.tabular.cells import as_text
from ilfkit.tabular.header import Request
from ilfkit.tabular.table import read_table
from ilfkit.tabular.workbook import WORKBOOK_MARKS, open_workbook
from ilfkit.text import excerpt, fold, listing

Cells = Mapping[str, pl.Series]

_NOT_AN_INDEMNITY = re.compile(r"\b(id|no|num|number|code|zip|year|date|premium|reserves?|expenses?|alae)\b|#")
_AN_INDEMNITY = re.compile("paid|pay|indem|settle|loss|incurred|amount|amt|claim")
_OTHER_DATES = re.compile("report|notif|birth|effective|expir|incept|policy|open|entry|entered|hire|valu|eval")
#: More dates than this are those of transactions, and not of valuations.
_MOST_VALUATIONS = 130
#: Incurred is paid plus reserve if it equals the paid on this share of the closed claims.
_AGREEING = 0.9
#: Where nothing says which claims are closed, at least this share of them is taken to be.
_FEWEST_CLOSED = 0.1


@attrs.frozen(eq=False)
class Look:
    """The first rows of a file, or of its likeliest sheet."""

    sheet: str | None
    #: By header.
    cells: Cells


def look_at(path: Path) -> Look:
    looks = []
    errors = []
    for sheet in _sheets(path):
        try:
            looks.append(_look(path, sheet))
        except InputError as error:
            errors.append(error)
    if not looks:
        raise errors[0]
    # A sheet of a few rows is a summary, whatever its headers.
    return max(looks, key=lambda look: (_height(look) >= 30, len(_by_header(look.cells)), _height(look)))


def _height(look: Look) -> int:
    return max(map(len, look.cells.values()), default=0)


def _sheets(path: Path) -> list[str | None]:
    try:
        with path.open("rb") as file:
            is_workbook = file.read(4) in WORKBOOK_MARKS
        names = open_workbook(path.read_bytes(), str(path), every_digit=False).names if is_workbook else []
    except (OSError, InputError):  # the reader says what is wrong
        names = []
    return [*names] or [None]


def _look(path: Path, sheet: str | None) -> Look:
    usual = {spelling: spelling for spelling in headers.every_spelling()}
    request = Request(headers=usual, required=(), watches_unused=True, sheets=[sheet] if sheet else ())
    block = first_rows(read_table(path, request))
    if block is None:
        raise refuse("has no rows", "Give a file with a header, and a row for each claim.", path)
    cells = {}
    for position, text in enumerate(block.header.texts):
        if fold(text):
            cells[" ".join(text.split())] = block.cells.to_series(position)
    return Look(sheet, cells)


def guess_columns(cells: Cells, path: Path) -> dict[str, str]:
    """The header of each column that there seems to be."""
    columns = _by_header(cells)

    def unclaimed() -> Cells:
        return {header: of_header for header, of_header in cells.items() if header not in columns.values()}

    columns |= _times(unclaimed(), columns)
    indemnity = columns.get("indemnity") or _indemnity(unclaimed())
    if "incurred" in columns:
        columns = _with_paid_or_incurred(cells, columns, indemnity)
    elif indemnity:
        columns["indemnity"] = indemnity
    else:
        message = f"has no column that looks like the indemnity paid, among {excerpt(listing(cells), 300)}"
        raise refuse(message, 'Head that column "indemnity".', path)
    paid = headers.as_amounts(cells[columns.get("indemnity") or columns["incurred"]])
    if "policy_limit" not in columns:
        at_cap = {header: payments_at_cap(paid, headers.as_limits(caps)) for header, caps in unclaimed().items()}
        if any(at_cap.values()):
            columns["policy_limit"] = max(at_cap, key=lambda header: at_cap[header])

    if "valued" in columns and cells[columns["valued"]].n_unique() > _MOST_VALUATIONS:
        del columns["valued"]
    for times in (ACCIDENT, PAYMENT):
        for less_exact in [name for name in times if name in columns][1:]:
            del columns[less_exact]
    return {name: columns[name] for name in typing.get_args(ColumnName) if name in columns}


def repeats_claim_numbers(cells: Cells, columns: Mapping[str, str]) -> bool:
    numbers = cells[columns["occurrence_id"]]
    paid = headers.as_amounts(cells[columns.get("indemnity") or columns["incurred"]])
    numbers = as_text(numbers.filter(headers.filled(numbers) & np.isfinite(paid)))
    return numbers.n_unique() < len(numbers)


def _by_header(cells: Cells) -> dict[str, str]:
    meanings = headers.meanings(cells)
    columns: dict[str, str] = {}
    for header in sorted(meanings, key=lambda header: meanings[header]):
        column, _ = meanings[header]
        is_read_anyway = fold(header) == fold(column) and column not in NAMED_ONLY
        if column not in columns and (is_read_anyway or headers.could_be(column, cells[header])):
            columns[column] = header
    return columns


def _times(cells: Cells, known: Mapping[str, str]) -> dict[str, str]:
    """Of the other dates, the earliest are taken for the accidents', and the latest for the payments'."""
    middles = {}
    for header, dates in cells.items():
        # An amount can pass for a date's serial number.
        is_amount = headers.could_be("indemnity", dates) and not re.search("date|dt", fold(header))
        if not is_amount and not _OTHER_DATES.search(fold(header)) and headers.could_be("accident_date", dates):
            days = headers.as_days(dates)
            middles[header] = np.median(days[np.isfinite(days)])
    in_order = sorted(middles, key=lambda header: middles[header])
    times = {}
    if in_order and not known.keys() & ACCIDENT:
        times["accident_date"] = in_order.pop(0)
    if in_order and not known.keys() & {*PAYMENT, "close_date"}:
        times["payment_date"] = in_order.pop()
    return times


def _indemnity(cells: Cells) -> str | None:
    """Claims differ in size far more than codes and running numbers do."""
    likeness = {}
    for header, column in cells.items():
        if not _NOT_AN_INDEMNITY.search(fold(header)) and headers.could_be("indemnity", column):
            amounts = headers.as_amounts(column)
            amounts = amounts[np.isfinite(amounts) & (amounts > 0)]
            if len(amounts):
                likeness[header] = (bool(_AN_INDEMNITY.search(fold(header))), amounts.mean() / np.median(amounts))
    return max(likeness, key=lambda header: likeness[header], default=None)


def _with_paid_or_incurred(cells: Cells, columns: Mapping[str, str], paid: str | None) -> dict[str, str]:
    """The columns of a file that has an incurred. `paid` is the likeliest other amount, whatever its header."""
    others = {name: header for name, header in columns.items() if name != "incurred"}
    if paid and _is_paid_plus_reserve(cells, columns, paid):
        return {**(others if "reserve" in columns else columns), "indemnity": paid}
    if "indemnity" in columns:
        return others
    if _closed_claims(cells, columns).any():
        return {name: header for name, header in columns.items() if name != "reserve"}
    return {**others, "indemnity": columns["incurred"]}


def _is_paid_plus_reserve(cells: Cells, columns: Mapping[str, str], paid_header: str) -> bool:
    """An incurred that includes expenses isn't, and would make closed claims look open."""
    paid = headers.as_amounts(cells[paid_header])
    incurred = headers.as_amounts(cells[columns["incurred"]])
    has_both = np.isfinite(paid) & np.isfinite(incurred) & (paid > 0)
    agrees = np.isclose(paid, incurred, rtol=0, atol=1) & has_both
    is_closed = _closed_claims(cells, columns) & has_both
    if is_closed.any():
        return bool(agrees[is_closed].mean() >= _AGREEING)
    return bool(has_both.any() and agrees[has_both].mean() >= _FEWEST_CLOSED)


def _closed_claims(cells: Cells, columns: Mapping[str, str]) -> Flags:
    """Whether each row is closed, by its close date or its status. Without either, none is known to be."""
    if "close_date" in columns:
        return headers.filled(cells[columns["close_date"]])
    if "status" in columns:
        statuses = as_text(cells[columns["status"]]).fill_null("")
        return statuses.is_in([text for text in statuses.unique() if is_open(text) is False]).to_numpy()
    return np.zeros(len(cells[columns["incurred"]]), bool)
