"""Opens a workbook of either format, and says so if it is damaged."""

import contextlib
import functools
from collections.abc import Callable, Iterator

import attrs

from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.tabular.grid import Workbook

_XLSX_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"


@attrs.frozen
class WorkbookFormat:
    name: str
    #: Takes the file's bytes and its label.
    open: Callable[[bytes, str], Workbook]
    #: What its library raises at a damaged file.
    damage: tuple[type[BaseException], ...]

    @contextlib.contextmanager
    def refusing_damage(self, label: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except self.damage as error:
            remedy = "Save it again as xlsx or CSV, without a password."
            raise refuse(f"isn't a readable {self.name} workbook", remedy, label) from error


def workbook_format(start: bytes, every_digit: bool) -> WorkbookFormat | None:
    """By a file's first bytes. None if it is no workbook."""
    # Each library is slow to import, and most runs need neither.
    if start.startswith(_XLSX_MARK):
        from ilfkit.tabular import xlsx

        return WorkbookFormat("xlsx", functools.partial(xlsx.Xlsx, every_digit=every_digit), xlsx.DAMAGE)
    if start.startswith(_XLS_MARK):
        from ilfkit.tabular import xls

        return WorkbookFormat("xls", xls.Xls, xls.DAMAGE)
    return None
