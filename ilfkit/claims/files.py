"""The files that a section of a filing names."""

import datetime
import glob
import os
from pathlib import Path

import attrs

from ilfkit.claims.counts import InputFile
from ilfkit.config.data_sections import Book, Claims, ValuedFile, entries_of
from ilfkit.config.source import Node
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.findings import Finding
from ilfkit.tabular.datafile import digest
from ilfkit.tabular.partitions import partition_folders
from ilfkit.tabular.table import is_parquet


def named_files(section: Claims | Book, node: Node) -> dict[Path, datetime.date | None]:
    """Each file, with its valuation date if the filing gives one beside its name."""
    files = []
    for entry in entries_of(section.file):
        pattern, valued = (entry.path, entry.valued) if isinstance(entry, ValuedFile) else (entry, None)
        matches = _matches(pattern)
        if not matches:
            raise InputError(node.problem(f"no file matches {pattern}", _remedy(pattern)))
        files += [(path, valued) for path in matches]
    if not files:
        raise InputError(node.problem("names no file", f'Name it: file = "{node.path[0]}.csv".'))
    seen = set()
    for path, _ in files:
        if path.resolve() in seen:
            raise InputError(node.problem(f"names {path} twice", "List each file once, or its rows count twice."))
        seen.add(path.resolve())
    return dict(files)


def _remedy(entry: Path) -> str:
    if os.path.isdir(entry):  # noqa: PTH112  # which never raises, even for a name that is too long
        return f'It is a folder, and not of Parquet files alone. Say which to read, like "{entry.name}/*.csv".'
    return "Give a path relative to the filing."


def fingerprint(path: Path) -> InputFile:
    """The folders of a partition are part of the name, since they hold data too."""
    return InputFile("/".join([*partition_folders(path), path.name]), digest(path))


def of_file(label: str, finding: Finding) -> Finding:
    """The finding, headed by the name of the file or sheet that it is about."""
    return attrs.evolve(finding, text=f"{Path(label).name}: {finding.text}")


def _matches(entry: Path) -> list[Path]:
    try:
        # A folder that exists is meant as it stands, even with brackets in its name.
        base = next(folder for folder in (entry, *entry.parents) if folder.exists())
        if base == entry and entry.is_dir():
            return _parquet_parts(entry)
        pattern = str(entry.relative_to(base))
        names = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207
        paths = [base / name for name in names] or [entry]
        # Excel keeps a ~$ file beside a workbook that is open, and Spark an empty _SUCCESS among its parts.
        return sorted(path for path in paths if path.is_file() and not path.name.startswith(("~$", "_SUCCESS")))
    except (OSError, ValueError, StopIteration):
        return []


def _parquet_parts(folder: Path) -> list[Path]:
    """None unless the folder is one Parquet table. Its writer's own files and folders start with _ or a dot."""
    parts = []
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not any(name.startswith(("_", ".")) for name in path.relative_to(folder).parts):
            parts.append(path)
    return parts if all(map(is_parquet, parts)) else []
