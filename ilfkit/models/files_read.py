"""Notices which files some code reads, and tells later whether any of them has changed.

Python's audit events report every file that is opened, even by a plugin, and even if it turns out to be missing.
"""

import functools
import glob
import importlib.util
import os
import site
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import attrs

_EVENTS = frozenset(("open", "glob.glob/2", "pathlib.Path.glob", "pathlib.Path.rglob"))


class Place(NamedTuple):
    """A file, or else a folder and a pattern of the files in it."""

    path: Path
    pattern: str | None = None


class Stamp(NamedTuple):
    size: int
    modified_ns: int
    #: Moves even when a file is replaced by one that keeps an old date.
    changed_ns: int


Stamps = dict[Path, Stamp | None]


@attrs.define
class FilesRead:
    #: Each place as it was just before it was first read.
    places: dict[Place, Stamps] = attrs.Factory(dict)
    _written: set[Path] = attrs.Factory(set)

    def add(self, place: Place) -> None:
        if place not in self.places and place.path not in self._written:
            self.places[place] = stamps_of(place)

    def leave_out(self, output: Path) -> None:
        """What the code writes is none of its inputs, even if it reads it too."""
        self._written.add(output)
        self.places.pop(Place(output), None)

    def now(self) -> dict[Place, Stamps]:
        return {place: stamps_of(place) for place in list(self.places)}

    def changed(self) -> list[Path]:
        """The files that have been saved, added or removed since."""
        paths = []
        for place, new in self.now().items():
            old = self.places[place]
            paths += [path for path in old | new if old.get(path) != new.get(path)]
        return list(dict.fromkeys(paths))


def stamps_of(place: Place) -> Stamps:
    """No file is opened, since on Windows that can make Excel's save fail."""
    if place.pattern is None:
        return {place.path: _stamp(place.path)}
    try:
        names = glob.glob(place.pattern, root_dir=place.path, recursive=True)  # noqa: PTH207
    except (OSError, ValueError):
        return {}
    paths = [place.path / name for name in names]
    # Excel keeps a ~$ file beside a workbook that is open.
    return {path: _stamp(path) for path in paths if not path.name.startswith("~$")}


def _stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
        return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns) if path.is_file() else None
    except (OSError, ValueError):
        return None


def listen(current_record: Callable[[], FilesRead | None]) -> None:
    """For the rest of this process, notes each file in the record that is current when it is read."""
    foreign = foreign_folders()
    thread = threading.local()

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or getattr(thread, "is_noting", False):
            return
        thread.is_noting = True  # stamping a pattern is an event too
        try:
            record = current_record()
            place = None if record is None else _place_of(event, arguments)
            if record is None or place is None or str(place.path).startswith(foreign):
                return
            if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
                record.leave_out(place.path)
            else:
                record.add(place)
        except (TypeError, ValueError):  # a descriptor, or no path at all: the call that we overheard deals with it
            pass
        finally:
            thread.is_noting = False

    sys.addaudithook(hear)


@functools.cache
def foreign_folders() -> tuple[str, ...]:
    """Those of Python, its installed packages and the system, each with a separator at its end."""
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), "/dev", "/proc", "/sys"]
    # Windows also lists the environment's own folder, which may be the user's project.
    folders += [folder for folder in site.getsitepackages() if folder.endswith("-packages")]
    spellings = [str(path) for folder in folders for path in (Path(folder), Path(folder).resolve())]
    return tuple(spelling + os.sep for spelling in spellings)


def _place_of(event: str, arguments: tuple[Any, ...]) -> Place:
    if event == "glob.glob/2":
        pattern, _, folder, _ = arguments
        return Place(Path(os.fsdecode(folder or ".")), os.fsdecode(pattern))
    if event == "pathlib.Path.glob":
        return Place(Path(arguments[0]), os.fsdecode(arguments[1]))
    if event == "pathlib.Path.rglob":
        return Place(Path(arguments[0]), f"**/{os.fsdecode(arguments[1])}")
    name = os.fsdecode(arguments[0])
    if name.endswith(".pyc"):  # an import, which may never open the source
        name = importlib.util.source_from_cache(name)
    return Place(Path(name))
