"""Turns a column of pyarrow's into one of polars', which lacks some of its types."""

import datetime
import decimal
import re
from typing import Any

import polars as pl
import pyarrow as pa

from ilfkit.tabular.numbers import cell_text

_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d\d):?(\d\d)?")


def from_arrow(column: Any) -> pl.Series:
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.storage
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_timestamp(column.type) and column.type.tz:
        return _local_times(column)
    if pa.types.is_decimal(column.type):
        coded = column.dictionary_encode()
        exact = decimal.Context(prec=column.type.precision)
        texts = [cell_text(value.normalize(exact)) for value in coded.dictionary.to_pylist()]
        return pl.Series(texts, dtype=pl.String).gather(pl.Series(coded.indices))
    if pa.types.is_nested(column.type):  # it can't be used, so it only matters which cells are blank
        return pl.Series(column.is_valid()).replace_strict({True: [0], False: None}, return_dtype=pl.List(pl.Int8))
    return pl.Series(column)


def _local_times(column: Any) -> pl.Series:
    """The times on the clock of the column's own zone."""
    zone = column.type.tz
    in_utc = pl.Series(column.cast(pa.timestamp(column.type.unit)))
    offset = _OFFSET.fullmatch(zone)
    if offset:
        sign, hours, minutes = offset.groups("0")
        return in_utc + datetime.timedelta(hours=int(sign + hours), minutes=int(sign + minutes))
    try:
        return in_utc.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
    except pl.exceptions.PolarsError:  # its days are unknown
        return in_utc.cast(pl.String) + f" in the unknown time zone {zone}"
