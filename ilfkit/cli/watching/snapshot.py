"""Tells which files have changed. It polls sizes and dates, since a network drive may send no notice of a change."""

import glob
import itertools
import os
import stat
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ilfkit.documents.manifest import MANIFEST

SECONDS_BETWEEN_LOOKS = 0.3
#: Some drives date a file only to the nearest two seconds.
_COARSEST_CLOCK = 2
#: Looking at no more of a folder's entries than this keeps a home directory cheap to watch.
_MOST_ENTRIES = 1000


class Place(NamedTuple):
    """A file, a folder or a glob."""

    path: Path
    #: If there are any, only the files that end in one of them count.
    suffixes: tuple[str, ...] = ()


class _Stamp(NamedTuple):
    size: int
    modified_ns: int
    #: Moves even when a file is replaced by one that keeps an old date.
    changed_ns: int


class Snapshot:
    """The files in some places, as they were when the snapshot was taken."""

    def __init__(self, places: Iterable[Place]) -> None:
        self._places: set[Place] = set()
        self._ignored: set[Path] = set()
        self._before: dict[Path, _Stamp] = {}
        for place in places:
            self._places.add(place)
            self._before = _stamps([place]) | self._before

    def ignore(self, paths: Iterable[Path]) -> None:
        self._ignored = {path.absolute() for path in paths}

    def changed(self) -> list[Path]:
        """Return the files that have been saved, added or removed since."""
        now = _stamps(self._places)
        paths = (self._before.keys() | now.keys()) - self._ignored
        return sorted(path for path in paths if self._before.get(path) != now.get(path))

    def let_saving_finish(self) -> None:
        while True:
            stamps = _stamps(self._places)
            dates = [stamps[path].modified_ns for path in self.changed() if path in stamps]
            # On a coarse clock, a second save could otherwise get the date of the one that we read.
            is_coarse = any(date % 10**9 == 0 for date in dates)
            time.sleep(_COARSEST_CLOCK if is_coarse else SECONDS_BETWEEN_LOOKS)
            if _stamps(self._places) == stamps:
                return


def _stamps(places: Iterable[Place]) -> dict[Path, _Stamp]:
    """No file is opened, since on Windows that can make Excel's save fail."""
    stamps = {}
    for place in places:
        for path in _matches(place.path.absolute()):
            if place.suffixes and path.suffix not in place.suffixes:
                continue
            try:
                status = path.stat()
            except (OSError, ValueError):
                continue
            is_excels_lock = path.name.startswith("~$")
            if stat.S_ISREG(status.st_mode) and not is_excels_lock:
                stamps[path] = _Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return stamps


def _matches(place: Path) -> list[Path]:
    try:
        # A folder that exists is meant as it stands, even with brackets in its name.
        base = next(folder for folder in (place, *place.parents) if folder.exists())
        if base == place:
            return [place, *_tree(place)]
        names = glob.glob(str(place.relative_to(base)), root_dir=base, recursive=True)  # noqa: PTH207
        return [base / name for name in names]
    except (OSError, ValueError, StopIteration):
        return []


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
