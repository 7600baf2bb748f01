"""Puts together what claim files show of themselves: their columns, their codes and their valuations."""

import calendar
import datetime
import glob
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from ilfkit.claims.guessing.codes import Codes, read_codes
from ilfkit.claims.guessing.columns import Look, repeats_claim_numbers
from ilfkit.claims.guessing.valuations import certain_valuation, latest_date, overlap_of
from ilfkit.claims.years import date_of
from ilfkit.plugin_api.errors import refuse


@attrs.frozen
class ClaimFile:
    path: Path
    #: Only where each file is a valuation, and no column dates it.
    valued: datetime.date | None = None
    #: If not, `valued` is the end of the file's last month, which serves for a trial until the user gives the true one.
    is_certain: bool = True


@attrs.frozen(kw_only=True)
class LossRun:
    files: list[ClaimFile]
    columns: Mapping[str, str]
    codes: Codes
    #: In order.
    valuations: list[datetime.date]
    #: Whether the files show valuations that can't be used, for want of a claim number.
    lacks_claim_numbers: bool
    #: The header of a status column that is left out, since some of its codes are unknown.
    unused_status: str | None


def files_named(patterns: Sequence[Path]) -> list[Path]:
    files: dict[Path, Path] = {}
    for pattern in patterns:
        names = [pattern] if pattern.is_file() else sorted(map(Path, glob.glob(str(pattern))))  # noqa: PTH207
        # Excel keeps a ~$ file beside a workbook that is open.
        matches = [path for path in names if path.is_file() and not path.name.startswith("~$")]
        if not matches:
            raise refuse("no such file", 'Give the path of a claim file, or a glob like "runs/*.csv".', pattern)
        files |= {path.resolve(): path for path in matches}
    return list(files.values())


def guess_loss_run(paths: Sequence[Path], look: Look, guessed: Mapping[str, str]) -> LossRun:
    """`look` and `guessed` are the first rows and the columns of one of the files."""
    by_file = {path: read_codes(path, guessed, look.sheet) for path in paths}
    codes = Codes.joined(list(by_file.values()))
    columns = _with_usable_status(guessed, codes)
    files = [ClaimFile(path) for path in paths]
    valuations = [date_of(day) for day in codes.days("valued")]
    lacks_claim_numbers = len(valuations) > 1 and "occurrence_id" not in columns

    if "occurrence_id" not in columns:
        columns.pop("valued", None)
    elif "valued" not in columns:
        overlap = overlap_of(by_file, columns)
        if overlap.is_of_valuations:
            files = _dated(by_file)
            valuations = sorted({file.valued for file in files if file.valued})
        elif not overlap.shares_claims and not repeats_claim_numbers(look.cells, columns):
            del columns["occurrence_id"]
    return LossRun(
        files=files,
        columns=columns,
        codes=codes,
        valuations=valuations,
        lacks_claim_numbers=lacks_claim_numbers,
        unused_status=guessed.get("status") if "status" not in columns and codes.unknown_statuses else None,
    )


def _with_usable_status(guessed: Mapping[str, str], codes: Codes) -> dict[str, str]:
    """A row with an unknown status can't be read. Where reserves show which claims are open, none need be lost."""
    columns = dict(guessed)
    shows_open_claims = codes.has_reserves and "indemnity" in columns
    if not codes.knows_statuses or (codes.unknown_statuses and shows_open_claims):
        columns.pop("status", None)
    return columns


def _dated(by_file: Mapping[Path, Codes]) -> list[ClaimFile]:
    files = []
    for path, codes in by_file.items():
        certain = certain_valuation(path, codes)
        valued = certain or _month_end(latest_date(codes) or datetime.date.today())
        files.append(ClaimFile(path, valued, is_certain=certain is not None))
    return files


def _month_end(date: datetime.date) -> datetime.date:
    _, days_in_month = calendar.monthrange(date.year, date.month)
    return date.replace(day=days_in_month)
