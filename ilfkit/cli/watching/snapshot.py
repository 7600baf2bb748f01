"""Tells which files have changed. It polls sizes and dates, since a network drive may send no notice of a change."""

import stat
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

SECONDS_BETWEEN_LOOKS = 0.3
#: Some drives date a file only to the nearest two seconds.
_COARSEST_CLOCK = 2


class Place(NamedTuple):
    """A file, or else a folder or a glob with the function that lists its files."""

    path: Path
    files: Callable[[Path], Iterable[Path]] = lambda path: [path]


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
        for path in place.files(place.path.absolute()):
            try:
                status = path.stat()
            except (OSError, ValueError):
                continue
            is_excels_lock = path.name.startswith("~$")
            if stat.S_ISREG(status.st_mode) and not is_excels_lock:
                stamps[path] = _Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return stamps
