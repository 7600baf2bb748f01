"""The file that lists every unreadable row."""

import codecs
import csv
import shutil
import tempfile
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, BinaryIO

import attrs

from ilfkit.plugin_api.errors import refuse

_HEADER = codecs.BOM_UTF8 + b"file,line,reason\r\n"  # without the mark, Excel misreads accents


@attrs.define
class UnreadableList:
    """Its entries are kept aside until the end, since the claims may have to be read again."""

    path: Path
    #: Opens a new file safely. That is the job of documents/, which can't be imported from here.
    open_file: Callable[[Path], AbstractContextManager[BinaryIO]]
    _entries: IO[bytes] | None = None

    def check_name_is_free(self) -> None:
        if self.path.exists():
            raise refuse("already exists", "Choose another name for the list of unreadable rows.", self.path)

    def add(self, entries: Iterable[tuple[str, int, str]]) -> None:
        """Each entry is a file, a line and a reason."""
        if self._entries is None:
            self._entries = tempfile.TemporaryFile()  # noqa: SIM115
        as_utf8 = codecs.getwriter("utf-8")(self._entries, "replace")
        csv.writer(as_utf8).writerows(entries)

    def write(self) -> None:
        try:
            with self.open_file(self.path) as file:
                file.write(_HEADER)
                if self._entries:
                    self._entries.seek(0)
                    shutil.copyfileobj(self._entries, file)
        except OSError as error:
            raise refuse(f"can't be written: {error.strerror}", "Choose another name.", self.path) from error

    def clear(self) -> None:
        if self._entries:
            self._entries.close()
            self._entries = None
