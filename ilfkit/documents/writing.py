"""Writes files so that none is lost: all of them or none, and never over one that someone else wrote or changed.

Every file is first written whole beside its place, and only then swapped in.
"""

import contextlib
import errno
import glob
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import attrs

from ilfkit.config.source import SHIPPED
from ilfkit.documents.locking import LOCK, if_possible, locked
from ilfkit.documents.manifest import MANIFEST, Manifest, Written, sha256
from ilfkit.plugin_api.errors import InputError, Problem, refuse
from ilfkit.text import listing

INDEX = "index.html"
_INSTALLED = "shipped:"


@attrs.frozen
class Build:
    stem: str
    source: Path
    source_sha256: str
    #: Tells whether files from different builds show the same result.
    result_digest: str
    files: dict[str, bytes]


@attrs.frozen
class _Folder:
    """What is to be written to one folder."""

    path: Path
    manifest: Manifest
    files: dict[str, bytes]
    #: The digest of each result that the files show, by the filing's stem.
    results: dict[str, str]


def write_build(out: Path, builds: list[Build], index: bytes | None) -> tuple[list[Path], list[str]]:
    """Writes each build to a folder of its own under `out`. Returns the documents' paths, and warnings."""
    builds = _distinct(builds)
    with locked(out):  # from reading the manifests until they are replaced
        return _write_build(out, builds, index)


def _write_build(out: Path, builds: list[Build], index: bytes | None) -> tuple[list[Path], list[str]]:
    results = {build.stem: build.result_digest for build in builds}
    folders = [_folder_for(build, out) for build in builds]
    if index is not None:
        folders.append(_Folder(out, Manifest.read(out), {INDEX: index}, results))
    elif os.path.lexists(out / INDEX):  # it may be stale
        folders.append(_Folder(out, Manifest.read(out), {}, results))

    documents = {}
    manifests = {}
    problems: list[Problem] = []
    warnings = []
    for folder in folders:
        for name, data in folder.files.items():
            documents[folder.path / name] = data
            problems += _objections(folder.path / name, data, folder.manifest.files.get(name))
        if folder.files:
            manifests[folder.path / MANIFEST] = folder.manifest.adding(folder.files, folder.results)
        stale = [name for name in folder.manifest.stale(folder.path, results) if name not in folder.files]
        if stale:
            warnings.append(
                f"{folder.path} still holds {listing(stale)} from an earlier result. Build again, or delete."
            )
    if problems:
        raise InputError(*problems)
    _write_all_or_none(documents | manifests)
    for path in documents | manifests:
        _remove_leftovers(path)
    return list(documents), warnings


def write_new(files: dict[Path, bytes]) -> None:
    """Writes files of which none may exist yet."""
    taken = [path for path in files if os.path.lexists(path)]
    if taken:
        remedy = "Choose another name, or move it away."
        raise InputError(*(Problem("already exists", remedy, str(path)) for path in taken))
    _write_all_or_none(files)


@contextlib.contextmanager
def open_whole(path: Path, overwrite: bool = False) -> Iterator[BinaryIO]:
    """Opens one file to be written piece by piece. It appears only once it is whole. A failure is an OSError."""
    with contextlib.closing(_Staging()) as staging:
        with staging.open(path) as file:
            yield file
        if not overwrite and os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
        staging.swap_in(path)


def _distinct(builds: Sequence[Build]) -> list[Build]:
    by_folder: dict[str, Build] = {}
    for build in builds:
        # Windows and macOS ignore case in a folder's name, and Windows drops its last dots and spaces.
        folder = build.stem.casefold().rstrip(". ")
        if folder in ("", INDEX, MANIFEST, LOCK):
            raise refuse(f'"{build.stem}" can\'t be the name of an output folder', "Rename the file.", build.source)
        other = by_folder.setdefault(folder, build)
        if (other.source.resolve(), other.result_digest) != (build.source.resolve(), build.result_digest):
            message = f"{other.source} and {build.source} would share the output folder {build.stem}"
            remedy = (
                "Give each dict its own designation" if build.source.suffix == ".dict" else "Rename one of the files"
            )
            raise refuse(message, f"{remedy}, or build it with another --out.")
    return list(by_folder.values())


def _folder_for(build: Build, out: Path) -> _Folder:
    """The build's folder, unless that is another filing's."""
    folder = out / build.stem
    if folder.is_symlink() or (folder.exists() and not folder.is_dir()):
        raise refuse("is a link or a file, where a folder is needed", "Move it away, or use another --out.", folder)
    if not folder.resolve().is_relative_to(out.resolve()):
        raise refuse(f"lies outside {out}", "Rename the filing, or use another --out.", folder)
    earlier = Manifest.read(folder)
    source = _address(build.source, folder)
    if earlier.source not in ("", source):
        _check_takeover(folder, earlier, build)
    manifest = Manifest(source, build.source_sha256, earlier.files)
    return _Folder(folder, manifest, build.files, {build.stem: build.result_digest})


def _check_takeover(folder: Path, earlier: Manifest, build: Build) -> None:
    """A folder that was built from another address may be used only if no other filing's documents are lost."""
    emptied = not any(os.path.lexists(folder / name) for name in earlier.files)
    if emptied:
        return
    shipped = earlier.source.startswith(_INSTALLED)
    same_text = earlier.source_sha256 == build.source_sha256
    moved = same_text and not shipped and not os.path.lexists(folder / earlier.source)
    same_result = all(written.results == {build.stem: build.result_digest} for written in earlier.files.values())
    if moved or same_result:
        return
    other = earlier.source if shipped else os.path.normpath(folder / earlier.source)
    remedy = f"Rename {build.source.name}, use another --out, or delete that folder."
    raise refuse(f"holds the documents of another filing, {other}", remedy, folder)


def _address(source: Path, folder: Path) -> str:
    """Where the filing is, in a form that survives moving the whole project or reinstalling ilfkit."""
    source = source.resolve()
    if source.is_relative_to(SHIPPED):
        return _INSTALLED + source.relative_to(SHIPPED).as_posix()
    try:
        return Path(os.path.relpath(source, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return source.as_posix()


def _objections(path: Path, data: bytes, written: Written | None) -> Iterator[Problem]:
    """The reasons not to replace what is at this path."""
    if not os.path.lexists(path):
        return
    try:
        is_ordinary_file = path.is_file() and not path.is_symlink()
        on_disk = sha256(path.read_bytes()) if is_ordinary_file else None
    except OSError as error:
        yield _trouble(path, error)
        return
    if on_disk == sha256(data):
        return
    if written is None or on_disk != written.sha256:
        message = "has been changed since ilfkit wrote it" if written else "wasn't written by ilfkit"
        yield Problem(f"{message}, so nothing was written", "Rename or delete it, or use another --out.", str(path))
    # Only Windows stops us replacing an open file. Elsewhere the sign is Excel's, Word's or LibreOffice's lock file.
    for lock in (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            remedy = f"Close it and build again. If it isn't open, delete {lock} beside it."
            yield Problem("is open in Excel or another program, so nothing was written", remedy, str(path))


def _write_all_or_none(files: Mapping[Path, bytes]) -> None:
    """Stages every file, with a copy of the one that it replaces, and only then swaps them in."""
    path = Path()  # the file in hand, for a failure to name
    with contextlib.closing(_Staging()) as staging:
        try:
            for path, data in files.items():
                if path.is_file() and path.read_bytes() == data:
                    continue
                staging.make_folders(path)
                with staging.open(path) as file:
                    file.write(data)
                staging.keep_old(path)
            for path in staging.staged:
                staging.swap_in(path)
        except OSError as error:
            stranded = staging.put_back()
            raise InputError(_trouble(path, error), *stranded) from error
        except BaseException:  # such as Ctrl-C
            staging.put_back()
            raise


def _remove_leftovers(path: Path) -> None:
    """Remove the hidden copies of this file that any build left behind when it was killed outright."""
    any_token = "[0-9a-f]" * 8
    for ending in ("new", "old"):
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.{any_token}.{ending}"):
            if_possible(leftover.unlink)


class _Staging:
    """New files, and copies of the old ones, under hidden names beside their places."""

    def __init__(self) -> None:
        self.staged: list[Path] = []
        self._token = os.urandom(4).hex()
        self._made_folders: list[Path] = []
        self._swapped: list[Path] = []

    def _new(self, path: Path) -> Path:
        return path.with_name(f".{path.name}.{self._token}.new")

    def _old(self, path: Path) -> Path:
        return path.with_name(f".{path.name}.{self._token}.old")

    def make_folders(self, path: Path) -> None:
        for folder in reversed(path.parents):
            if not folder.is_dir():
                folder.mkdir()
                self._made_folders.append(folder)

    @contextlib.contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        self.staged.append(path)
        with self._new(path).open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # a network drive may not admit to being full before this

    def keep_old(self, path: Path) -> None:
        if path.exists():
            shutil.copy2(path, self._old(path))

    def swap_in(self, path: Path) -> None:
        self._swapped.append(path)  # noted first, so that an interruption can't hide a swap
        self._new(path).replace(path)

    def put_back(self) -> list[Problem]:
        """Undoes the swaps. Returns a problem for each that can't be undone."""
        stranded = []
        for path in self._swapped:
            if self._new(path).exists():  # this swap didn't happen
                continue
            try:
                if self._old(path).exists():
                    self._old(path).replace(path)
                else:
                    path.unlink()
            except OSError:
                stranded.append(path)
                self.staged.remove(path)  # so that its earlier version isn't tidied away
        remedy = f"Any earlier version is beside it, as a hidden file that ends in .{self._token}.old."
        return [Problem("couldn't be put back as it was", remedy, str(path)) for path in stranded]

    def close(self) -> None:
        try:
            self._tidy()
        except KeyboardInterrupt:
            self._tidy()
            raise

    def _tidy(self) -> None:
        for path in self.staged:
            if_possible(self._new(path).unlink)
            if_possible(self._old(path).unlink)
        for folder in reversed(self._made_folders):
            if_possible(folder.rmdir)  # succeeds only where a failure left it empty


def _trouble(path: Path, error: OSError) -> Problem:
    reason = error.strerror or str(error)
    remedy = "Check the path, or choose another folder."
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        reason = "the disk is full"
        remedy = "Free some space, or choose another drive."
    elif isinstance(error, PermissionError):
        remedy = "If it is open in Excel, Word or a PDF viewer, close it. Otherwise choose a folder you may write to."
    elif isinstance(error, FileExistsError | NotADirectoryError):
        reason = "a file stands where its folder should be"
    return Problem(f"can't be written: {reason}. Earlier output is as it was", remedy, str(path))
