"""Which files and columns hold a filing's claims."""

import difflib
import glob
import typing
from collections.abc import Collection
from pathlib import Path

from ilfkit.errors import InputError
from ilfkit.filing.model import Filing
from ilfkit.filing.sections import Claims, ColumnName
from ilfkit.tabular.header import Header, Request
from ilfkit.text import excerpt, fold

#: The columns that can give each time, the most exact first.
ACCIDENT = ("accident_date", "accident_year")
PAYMENT = ("payment_date", "payment_year", "lag")

_USUAL_NAMES = {
    "policy_limit": ("limit", "limits", "occurrence limit", "pol limit", "csl"),
    "attachment": ("attachment point", "attach", "retention", "sir"),
    "accident_date": ("loss date", "date of loss", "acc date", "dol"),
    "payment_date": ("paid date", "date paid", "settlement date", "closed date", "close date"),
    "table": ("ilf table", "table name"),
    "state": ("st", "state code", "risk state"),
    "occurrence_id": ("occurrence", "occurrence number", "occurrence no"),
    "reserve": ("reserves", "case reserve", "outstanding"),
    "count": ("claim count", "claims", "occurrences", "n"),
}


def time_columns(names: Collection[str]) -> tuple[str | None, str | None]:
    accident, payment = (next((name for name in group if name in names), None) for group in (ACCIDENT, PAYMENT))
    return accident, payment


def claim_files(filing: Filing, claims: Claims) -> list[Path]:
    node = filing.root.at("claims", "file")
    paths: list[Path] = []
    for entry in (claims.file,) if isinstance(claims.file, Path) else claims.file or ():
        if not (found := _matches(entry)):
            raise InputError(node.problem(f"no file matches {entry}", "Give a path relative to the filing."))
        paths += found
    if not paths:
        raise InputError(node.problem("names no file", 'Name the claim file: file = "claims.csv".'))
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise InputError(node.problem(f"names {path} twice", "List each file once, or its claims count twice."))
        seen.add(path.resolve())
    return paths


def _matches(entry: Path) -> list[Path]:
    try:
        # A folder that exists is meant as it stands, even with brackets in its name.
        base = next(folder for folder in (entry, *entry.parents) if folder.exists())
        found = [base / name for name in glob.glob(str(entry.relative_to(base)), root_dir=base, recursive=True)]  # noqa: PTH207
        # Excel keeps a ~$ file beside a workbook that is open.
        return sorted(path for path in found or [entry] if path.is_file() and not path.name.startswith("~$"))
    except (OSError, ValueError, StopIteration):
        return []


def request_for(filing: Filing, claims: Claims) -> Request:
    mapped: dict[str, str] = {name: header for name, header in claims.columns.items()}  # noqa: C416
    taken = [fold(header) for header in mapped.values()]
    if len(set(taken)) < len(taken) or "" in taken:
        node = filing.root.at("claims", "columns")
        raise InputError(node.problem("gives a blank header, or one header twice", "Give each its own column."))
    usual = {name: name for name in typing.get_args(ColumnName) if fold(name) not in taken}
    if "indemnity" not in usual | mapped:
        raise InputError(filing.root.at("claims", "columns").problem("leaves no indemnity column", "Name one."))
    for group in (ACCIDENT, PAYMENT):
        if mapped.keys() & group:  # a column that the filing names beats one that merely has the usual name
            usual = {name: header for name, header in usual.items() if name not in group}
    return Request(
        headers=usual | mapped,
        required=list(dict.fromkeys(["indemnity", *mapped])),
        sheets=(claims.sheet,) if isinstance(claims.sheet, str) else claims.sheet or (),
        encoding=claims.encoding,
        missing_remedy='Give the file\'s own headers under [claims], like columns = { indemnity = "Paid Loss" }.',
        sheets_remedy='Name the one to read under [claims], or several: sheet = ["2017", "2018"].',
    )


def near_misses(header: Header, name: str) -> list[str]:
    """Warnings of headers that look like a column which the table would otherwise lack."""
    present = set(header.positions)
    for group in (ACCIDENT, PAYMENT):
        present |= set(group) if present & set(group) else set()
    meanings = {
        spelling: column
        for column in typing.get_args(ColumnName)
        if column not in present
        for spelling in (fold(column), *_USUAL_NAMES.get(column, ()))
    }
    return [
        f'{name}: column "{excerpt(text)}" isn\'t used. If it is the {meanings[near]}, say so under [claims]: '
        f'columns = {{ {meanings[near]} = "{excerpt(text)}" }}.'
        for text in header.unused
        for near in difflib.get_close_matches(fold(text)[:100], meanings, n=1, cutoff=0.86)
    ]
