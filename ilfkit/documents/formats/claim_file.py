"""Simulated claims as a CSV or Parquet file."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import polars as pl

from ilfkit.documents.writing import open_whole
from ilfkit.plugin_api.errors import refuse


def write_claims(chunks: Iterable[pl.DataFrame], path: Path) -> None:
    """Writes CSV or Parquet, by the suffix. The file appears only once it is whole."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".parquet"):
        raise refuse("has a suffix that we don't write", "End the name with .csv or .parquet.", path)
    try:
        with open_whole(path, overwrite=True) as file:
            if suffix == ".csv":
                _write_csv(chunks, file)
            else:
                _write_parquet(chunks, file, path.parent)
    except (OSError, pl.exceptions.PolarsError) as error:
        remedy = "Check that the folder exists and has room, and that the file isn't open in another program."
        reason = getattr(error, "strerror", None) or error
        raise refuse(f"can't be written: {reason}", remedy, path) from error


def _write_csv(chunks: Iterable[pl.DataFrame], file: BinaryIO) -> None:
    for number, chunk in enumerate(chunks):
        chunk.write_csv(file, include_header=number == 0)


def _write_parquet(chunks: Iterable[pl.DataFrame], file: BinaryIO, folder: Path) -> None:
    """Parquet can't be appended to, so the chunks wait on disk and are then streamed into one file."""
    with tempfile.TemporaryDirectory(prefix=".ilfkit-", dir=folder, ignore_cleanup_errors=True) as waiting:
        parts = []
        for number, chunk in enumerate(chunks):
            part = Path(waiting, str(number))
            chunk.write_parquet(part, compression="lz4")
            parts.append(part)
        pl.scan_parquet(parts, glob=False).sink_parquet(file)
