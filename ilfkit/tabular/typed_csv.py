"""Splits regular text with polars, straight into numbers and dates where the reader allows it.

That is quicker than going by way of text. It serves only a stretch in which all such cells are in their plainest
form, so it gives the values that their text would.
"""

from collections.abc import Sequence

import polars as pl

from ilfkit.tabular.dates import FIRST_DATE, ISO


def read_cells(
    data: bytes, delimiter: str, types: Sequence[pl.DataType], most_rows: int | None = None
) -> pl.DataFrame | None:
    """A column for each type. None if any row or cell doesn't fit."""
    schema: dict[str, pl.DataType] = {}
    conversions = []
    for position, kind in enumerate(types):
        schema[str(position)] = kind if kind.is_numeric() else pl.String()
        if kind == pl.Date:  # the CSV reader would guess the order of day and month
            conversions.append(pl.nth(position).str.to_date(ISO, cache=False))
    # With a header of our own, the first row can't decide how many fields there are.
    headed = f"{delimiter.join(schema)}\n".encode() + data
    try:
        query = pl.scan_csv(headed, separator=delimiter, schema=schema, n_rows=most_rows).with_columns(conversions)
        cells = query.collect(engine="streaming")
    except pl.exceptions.PolarsError:
        return None
    return cells if all(_is_plain(column) for column in cells) else None


def _is_plain(cells: pl.Series) -> bool:
    if cells.dtype == pl.Date:  # polars takes 01-02-03 for a day of the year 1
        return not (cells < FIRST_DATE).any()
    return not cells.dtype.is_float() or cells.is_finite().all()  # not "nan" or "1e999"
