"""A small table of numbers that a model's option names, such as a triangle."""

import errno
import hashlib
from pathlib import Path

import attrs

from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.plugin_api.options import NamedFile


def digest(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "it isn't a file")
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@attrs.frozen
class DataFile(NamedFile):
    """The type of an option that names a small table of numbers, in a CSV, xlsx or Parquet file.

    Args:
        path: Where the file is.
        sha256: The hash of its contents, by which the documents record it.
    """

    def rows(self, *required: str) -> dict[int, dict[str, float | None]]:
        """Return each row by its line number. The header is the first row that has the `required` columns."""
        from ilfkit.tabular.small_table import read_small_table  # polars is slow to import

        return read_small_table(self.path, required)

    def error(self, line: int | None, message: str, remedy: str) -> InputError:
        """Return an error to raise, which names this file and the `line`, with the `message` and the `remedy`."""
        return refuse(message, remedy, self.path, line)
