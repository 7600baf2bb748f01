"""Opens a table of any kind. The file's first bytes tell which, whatever its name."""

from pathlib import Path

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.blocks import Shaped
from ilfkit.tabular.delimited import read_delimited
from ilfkit.tabular.header import Request
from ilfkit.tabular.partitions import partitions_of
from ilfkit.tabular.shapes import shaped

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
PARQUET_MARK = b"PAR1"


def read_table(path: Path, request: Request) -> Shaped:
    label = str(path)
    try:
        with path.open("rb") as file:
            start = file.read(4)
            file.seek(0)
            # Each library is slow to import, and most runs need none of them.
            if start in (XLSX_MARK, XLS_MARK):
                from ilfkit.tabular.workbook import read_workbook

                for sheet in read_workbook(path, request, label, is_xls=start == XLS_MARK):
                    yield from shaped(sheet)
            elif start == PARQUET_MARK:
                from ilfkit.tabular.parquet import read_parquet

                yield from shaped(read_parquet(path, request, label))
            else:
                yield from shaped(read_delimited(file, request, label, partitions_of(path)))
    except OSError as error:
        remedy = "Check the path, and close the file if another program has it open."
        raise refuse(f"can't be read: {error.strerror or error}", remedy, label) from error
