"""Splits regular text with polars, straight into numbers, dates and known names where the reader allows it.

That takes about half the time of going by way of text. It serves only a stretch in which all such cells are in their
plainest form, so it gives the values that their text would.
"""

import datetime
from collections.abc import Sequence

import polars as pl

from ilfkit.tabular.dates import FIRST_YEAR, ISO


def read_cells(data: bytes, delimiter: str, types: Sequence[pl.DataType]) -> pl.DataFrame | None:
    """A column for each type. None if any row or cell doesn't fit."""
    # The CSV reader would guess the order of a date's day and month.
    schema = {str(n): kind if kind.is_numeric() else pl.String() for n, kind in enumerate(types)}
    converted = [
        pl.nth(n).str.to_date(ISO, cache=False) if kind == pl.Date else pl.nth(n).cast(kind)
        for n, kind in enumerate(types)
        if kind != schema[str(n)]
    ]
    # With a header of our own, the first row can't decide how many fields there are.
    headed = f"{delimiter.join(schema)}\n".encode() + data
    try:
        query = pl.scan_csv(headed, separator=delimiter, schema=schema).with_columns(converted)
        cells = query.collect(engine="streaming")
    except pl.exceptions.PolarsError:
        return None
    return cells if all(map(_plain, cells)) else None


def _plain(cells: pl.Series) -> bool:
    if cells.dtype == pl.Date:  # polars takes 01-02-03 for a day of the year 1
        return not (cells < datetime.date(FIRST_YEAR, 1, 1)).any()
    return not cells.dtype.is_float() or cells.is_finite().all()  # not "nan" or "1e999"
