"""Simulated claims as a CSV or Parquet file."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from ilfkit.plugin_api.errors import refuse


def write_claims(chunks: Iterable[pl.DataFrame], path: Path) -> None:
    """Writes CSV or Parquet, by the suffix. The file appears only once it is whole."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise refuse("has a suffix that we don't write", "End the name with .csv or .parquet.", path)
    try:
        with tempfile.TemporaryDirectory(prefix=".ilfkit-", dir=path.parent, ignore_cleanup_errors=True) as folder:
            whole = Path(folder, "whole")
            if path.suffix.lower() == ".csv":
                with whole.open("wb") as file:
                    for n, chunk in enumerate(chunks):
                        chunk.write_csv(file, include_header=not n)
            else:
                parts = []
                for n, chunk in enumerate(chunks):
                    parts.append(Path(folder, str(n)))
                    chunk.write_parquet(parts[-1], compression="lz4")
                pl.scan_parquet(parts, glob=False).sink_parquet(whole)
            whole.replace(path)
    except (OSError, pl.exceptions.PolarsError) as error:
        remedy = "Check that the folder exists and has room, and that the file isn't open in another program."
        raise refuse(f"can't be written: {getattr(error, 'strerror', None) or error}", remedy, path) from error
