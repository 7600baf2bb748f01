"""Finds what to watch. It goes by the filings' text, and so works before a run, and for a run that fails."""

import contextlib
import glob
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

from ilfkit.cli.common import Job
from ilfkit.cli.watching.snapshot import Place
from ilfkit.config.paths import find
from ilfkit.config.source import read_toml
from ilfkit.documents.manifest import MANIFEST
from ilfkit.plugin_api.errors import InputError

#: Looking at no more of a folder's entries than this keeps a home directory cheap to watch.
_MOST_ENTRIES = 1000


def named_inputs(job: Job) -> Iterator[Place]:
    """Yield the plugins' code, the filings and the files that they name, whether or not these exist."""
    for plugin in job.plugins:
        yield Place(plugin)
        yield Place(_folder_of(plugin), _modules)
    seen: set[Path] = set()
    for filing in job.filings:
        yield from _filing_and_its_inputs(filing, Path(), seen)


def nearby_folders(job: Job) -> Iterator[Place]:
    """Yield the folders in which a plugin may keep data that no filing names."""
    for filing in job.filings:
        yield Place((find(filing, Path()) or Path(filing)).parent, _entries)
    for plugin in job.plugins:
        yield Place(_folder_of(plugin), _tree)


def _folder_of(plugin: Path) -> Path:
    return Path(os.path.realpath(plugin)).parent


def _filing_and_its_inputs(name: str, folder: Path, seen: set[Path]) -> Iterator[Place]:
    path = find(name, folder)
    yield Place(folder / name)
    yield Place(folder / f"{name}.toml")
    if path is None or path.resolve() in seen:
        return
    seen.add(path.resolve())
    yield Place(path)
    for key, text in _texts_in(path):
        if key in ("extends", "replaces"):
            yield from _filing_and_its_inputs(text, path.parent, seen)
        elif key == "file":
            yield Place(path.parent / text, _matches)
        elif key == "templates":
            yield Place(path.parent / text, _templates)
        elif Path(text).suffix or os.path.isfile(path.parent / text):  # noqa: PTH113 (it never raises)
            yield Place(path.parent / text)  # a plugin's option of any name may be a file


def _texts_in(filing: Path) -> Iterator[tuple[str, str]]:
    """Yield each text value with its key. The run itself reports a file that can't be read."""
    with contextlib.suppress(InputError):
        for node in read_toml(filing, str(filing)).walk():
            if isinstance(node.value, str):
                keys = [part for part in node.path if isinstance(part, str)]
                yield keys[-1], node.value.replace("\\", "/")


def _matches(entry: Path) -> list[Path]:
    """Return the files of a path, a glob or a folder of Parquet files."""
    try:
        # A folder that exists is meant as it stands, even with brackets in its name.
        base = next(folder for folder in (entry, *entry.parents) if folder.exists())
        if base == entry:
            return [entry, *_tree(entry)]
        names = glob.glob(str(entry.relative_to(base)), root_dir=base, recursive=True)  # noqa: PTH207
        return [base / name for name in names]
    except (OSError, ValueError, StopIteration):
        return []


def _modules(folder: Path) -> list[Path]:
    return [path for path in _tree(folder) if path.suffix == ".py"]


def _templates(folder: Path) -> list[Path]:
    return [path for path in _tree(folder) if path.suffix in (".md", ".css")]


def _tree(top: Path) -> list[Path]:
    """Return the entries under a folder, nearest first, without those of output folders and Python environments."""
    paths = _entries(top)
    for path in paths:  # the list grows as it is read
        if len(paths) >= _MOST_ENTRIES:
            break
        inside = _entries(path)
        if inside and not any(os.path.lexists(path / mark) for mark in (MANIFEST, "pyvenv.cfg")):
            paths += inside
    return paths


def _entries(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            names = [entry.name for entry in itertools.islice(entries, _MOST_ENTRIES)]
    except (OSError, ValueError):
        return []
    return [folder / name for name in sorted(names) if not name.startswith((".", "__pycache__"))]
