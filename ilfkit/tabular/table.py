"""Opens a table of any kind. The file's first bytes tell which, whatever its name."""

from pathlib import Path

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.blocks import Shaped, shaped
from ilfkit.tabular.delimited import read_delimited
from ilfkit.tabular.frames import read_parquet
from ilfkit.tabular.header import Request

_XLSX_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_PARQUET_MARK = b"PAR1"


def read_table(path: Path, request: Request) -> Shaped:
    label = str(path)
    try:
        with path.open("rb") as file:
            start = file.read(4)
            file.seek(0)
            if start == _XLSX_MARK:
                from ilfkit.tabular.workbook import read_workbook  # most runs need no fastexcel

                for sheet in read_workbook(path, request, label):
                    yield from shaped(sheet)
            elif start == _OLD_EXCEL_MARK:
                remedy = "Save it as xlsx or CSV, without a password."
                raise refuse("is an old-style or a password-protected workbook", remedy, label)
            elif start == _PARQUET_MARK:
                yield from shaped(read_parquet(path, request, label))
            else:
                yield from shaped(read_delimited(file, request, label))
    except OSError as error:
        remedy = "Check the path, and close the file if another program has it open."
        raise refuse(f"can't be read: {error.strerror or error}", remedy, label) from error
