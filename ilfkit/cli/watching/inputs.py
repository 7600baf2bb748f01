"""Finds what to watch. It goes by the filings' text, and so works before a run, and for a run that fails."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from ilfkit.cli.common import Job
from ilfkit.cli.watching.snapshot import Place
from ilfkit.config.paths import find
from ilfkit.config.source import read_toml
from ilfkit.plugin_api.errors import InputError


def named_inputs(job: Job) -> Iterator[Place]:
    """Yield the plugins' code, the filings and the files that they name, whether or not these exist."""
    for plugin in job.plugins:
        yield Place(plugin)
        yield Place(_folder_of(plugin), suffixes=(".py",))
    seen: set[Path] = set()
    for filing in job.filings:
        yield from _filing_and_its_inputs(filing, Path(), seen)


def nearby_folders(job: Job) -> Iterator[Place]:
    """Yield the folders in which a plugin may keep data that no filing names."""
    for filing in job.filings:
        yield Place((find(filing, Path()) or Path(filing)).parent)
    for plugin in job.plugins:
        yield Place(_folder_of(plugin))


def _folder_of(plugin: Path) -> Path:
    return Path(os.path.realpath(plugin)).parent


def _filing_and_its_inputs(name: str, folder: Path, seen: set[Path]) -> Iterator[Place]:
    path = find(name, folder)
    yield Place(folder / name, suffixes=(".toml", ".json"))  # a folder of that name may hold a log
    yield Place(folder / f"{name}.toml")
    if path is None or path.resolve() in seen:
        return
    seen.add(path.resolve())
    yield Place(path)
    for key, text in _texts_in(path):
        if key in ("extends", "replaces"):
            yield from _filing_and_its_inputs(text, path.parent, seen)
        elif key == "templates":
            yield Place(path.parent / text, suffixes=(".md", ".css"))
        elif key == "file" or Path(text).suffix or os.path.isfile(path.parent / text):  # noqa: PTH113 (it never raises)
            yield Place(path.parent / text)  # a plugin's option of any name may be a file


def _texts_in(filing: Path) -> Iterator[tuple[str, str]]:
    """Yield each text value with its key. The run itself reports a file that can't be read."""
    with contextlib.suppress(InputError):
        for node in read_toml(filing, str(filing)).walk():
            if isinstance(node.value, str):
                keys = [part for part in node.path if isinstance(part, str)]
                yield keys[-1], node.value.replace("\\", "/")
