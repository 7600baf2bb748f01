"""Opens a table of any kind. The file's first bytes tell which, whatever its name."""

from pathlib import Path

from ilfkit.plugin_api.errors import refuse
from ilfkit.tabular.blocks import Shaped
from ilfkit.tabular.delimited import read_delimited
from ilfkit.tabular.header import Request
from ilfkit.tabular.shapes import shaped
from ilfkit.tabular.workbook import WORKBOOK_MARKS, read_workbook

PARQUET_MARK = b"PAR1"


def is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(PARQUET_MARK)) == PARQUET_MARK


def read_table(path: Path, request: Request) -> Shaped:
    label = str(path)
    try:
        with path.open("rb") as file:
            start = file.read(4)
            file.seek(0)
            if start in WORKBOOK_MARKS:
                for sheet in read_workbook(path, request, label):
                    yield from shaped(sheet)
            elif start == PARQUET_MARK:
                from ilfkit.tabular.parquet import read_parquet  # pyarrow is slow to import

                yield from shaped(read_parquet(path, request, label))
            else:
                yield from shaped(read_delimited(file, path, request, label))
    except OSError as error:
        remedy = "Check the path, and close the file if another program has it open."
        raise refuse(f"can't be read: {error.strerror or error}", remedy, label) from error
