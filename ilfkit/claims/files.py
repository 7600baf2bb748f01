"""The files that a section of a filing names."""

import glob
from pathlib import Path

from ilfkit.filing.data_sections import DataSection
from ilfkit.filing.source import Node
from ilfkit.plugin_api.errors import InputError


def named_files(section: DataSection, node: Node) -> list[Path]:
    paths: list[Path] = []
    entries = (section.file,) if isinstance(section.file, Path) else section.file
    for entry in entries or ():
        matches = _matches(entry)
        if not matches:
            raise InputError(node.problem(f"no file matches {entry}", "Give a path relative to the filing."))
        paths += matches
    if not paths:
        raise InputError(node.problem("names no file", f'Name it: file = "{node.path[0]}.csv".'))
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise InputError(node.problem(f"names {path} twice", "List each file once, or its rows count twice."))
        seen.add(path.resolve())
    return paths


def _matches(entry: Path) -> list[Path]:
    try:
        # A folder that exists is meant as it stands, even with brackets in its name.
        base = next(folder for folder in (entry, *entry.parents) if folder.exists())
        pattern = str(entry.relative_to(base))
        names = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207
        paths = [base / name for name in names] or [entry]
        # Excel keeps a ~$ file beside a workbook that is open.
        return sorted(path for path in paths if path.is_file() and not path.name.startswith("~$"))
    except (OSError, ValueError, StopIteration):
        return []
