"""The keys of the sections that name a user's data: [claims] and [book]."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

import attrs

from ilfkit import size_limits
from ilfkit.config.limits import PairKind, Size, check_sizes
from ilfkit.plugin_api.errors import OptionError
from ilfkit.plugin_api.options import Option

Codes = tuple[str, ...]
_FILE = Option("A path, a glob or a list, relative to the filing")


@attrs.frozen(repr=False, kw_only=True)
class DataSection:
    """What it takes to read any table of rows."""

    unreadable: Annotated[Literal["stop", "skip"], Option("What to do about rows that can't be read")] = "stop"
    sheet: Annotated[str | tuple[str, ...] | None, Option("The workbook's sheet or sheets")] = None
    decimal: Annotated[Literal[".", ","] | None, Option("The decimal mark, if the file doesn't show it")] = None
    encoding: Annotated[str | None, Option("A text encoding other than UTF-8, UTF-16 or Windows-1252")] = None

    def __attrs_post_init__(self) -> None:
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise OptionError("encoding", "isn't a known encoding", 'Use a name like "cp1250".') from None

    @property
    def sheets(self) -> tuple[str, ...]:
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet or ()


ColumnName = Literal[
    "indemnity",
    "policy_limit",
    "attachment",
    "accident_date",
    "accident_year",
    "payment_date",
    "payment_year",
    "lag",
    "table",
    "state",
    "occurrence_id",
    "reserve",
    "count",
    "status",
    "deductible",
    "alae",
    "valued",
    "aggregate",
    "report_date",
    "close_date",
    "incurred",
]
#: These are read only where `columns` names them. A file may have such a header that its filing isn't meant to use.
NAMED_ONLY = ("status", "deductible", "alae", "valued", "aggregate", "report_date", "close_date", "incurred")


@attrs.frozen(repr=False)
class ValuedFile:
    path: Annotated[Path, Option("A loss run, relative to the filing")]
    valued: Annotated[datetime.date, Option("The date at which its claims stand")]


@attrs.frozen(repr=False, kw_only=True)
class Claims(DataSection):
    file: Annotated[Path | tuple[Path | ValuedFile, ...] | None, _FILE] = None
    columns: Annotated[Mapping[ColumnName, str], Option("The file's own name for a column")] = attrs.Factory(dict)
    no_limit: Annotated[tuple[float | str, ...], Option("Codes that mean unlimited")] = ()
    layers: Annotated[tuple[Size, ...] | None, Option("Layer boundaries, in place of the usual 68")] = None
    reserves: Annotated[
        Literal["current", "running"], Option("Whether a row shows the reserve now, or just after that payment")
    ] = "current"
    date_order: Annotated[
        Literal["month_first", "day_first"] | None, Option("How to read 01/02/2018, if the file doesn't show it")
    ] = None
    only: Annotated[Mapping[str, Codes], Option("Keep only rows with these values, by header")] = attrs.Factory(dict)
    classes: Annotated[Mapping[str, Codes], Option("Each table's codes in the table column")] = attrs.Factory(dict)
    limit_pairs: Annotated[PairKind | None, Option("How to read a limit like 100/300")] = None
    threshold: Annotated[
        float,
        Option(
            "The file lists only payments above this, before trend",
            minimum=0,
            maximum=size_limits.DOLLARS,
            unit="dollars",
        ),
    ] = 0

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.threshold and "alae" in self.columns:
            remedy = "Large claims' ALAE isn't that of all claims. Take alae out of columns, and declare a ratio."
            raise OptionError("threshold", "can't stand beside an alae column", remedy)
        check_sizes("layers", self.layers or (), size_limits.LAYERS)
        if {"reserve", "incurred"} <= self.columns.keys():
            raise OptionError("columns", "names both reserve and incurred", "Keep one: incurred is paid plus reserve.")
        if self.file_valuations and "valued" in self.columns:
            raise OptionError("file", "gives valuation dates, and so does columns", "Keep them in one place.")
        if self.file_valuations and not all(isinstance(entry, ValuedFile) for entry in entries_of(self.file)):
            remedy = 'Write each file as { path = "run.csv", valued = 2024-12-31 }.'
            raise OptionError("file", "gives a valuation date for only some of the files", remedy)

    @property
    def file_valuations(self) -> set[datetime.date]:
        """The valuation dates that are given beside the files' names."""
        return {entry.valued for entry in entries_of(self.file) if isinstance(entry, ValuedFile)}


def entries_of(file: Path | tuple[Path | ValuedFile, ...] | None) -> tuple[Path | ValuedFile, ...]:
    return (file,) if isinstance(file, Path) else file or ()


BookColumn = Literal["policy", "table", "limit", "aggregate", "premium", "state"]


@attrs.frozen(repr=False, kw_only=True)
class Book(DataSection):
    file: Annotated[Path | tuple[Path, ...] | None, _FILE] = None
    columns: Annotated[Mapping[BookColumn, str], Option("The file's own name for a column")] = attrs.Factory(dict)
    only: Annotated[Mapping[str, Codes], Option("Keep only rows with these values, by header")] = attrs.Factory(dict)
    classes: Annotated[Mapping[str, Codes], Option("Each table's codes in the table column")] = attrs.Factory(dict)
    as_of: Annotated[datetime.date | None, Option("When these policies were in force")] = None
    weights: Annotated[bool, Option("Whether the averages take their weights from these policies")] = True
    unfiled: Annotated[
        Literal["stop", "interpolate"], Option("What to do about a limit without both a current and a selected factor")
    ] = "stop"
