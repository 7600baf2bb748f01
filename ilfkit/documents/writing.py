"""Writes files so that none is lost: all of them or none, and never over one that someone else wrote or changed.

Each folder holds a hidden manifest with the hash of every file that a build put there.
"""

import contextlib
import errno
import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from ilfkit.filing.inherit import SHIPPED
from ilfkit.plugin_api.errors import InputError, Problem, refuse
from ilfkit.tabular.text import listing

MANIFEST = ".ilfkit.json"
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
class _Written:
    sha256: str
    #: The digest of each result that the file shows, by the filing's stem.
    results: dict[str, str] = attrs.field(validator=attrs.validators.instance_of(dict))


@attrs.frozen
class _Manifest:
    source: str = attrs.field(default="", converter=str)
    source_sha256: str = ""
    files: dict[str, _Written] = attrs.Factory(dict)

    @classmethod
    def read(cls, folder: Path) -> "_Manifest":
        try:
            found = json.loads((folder / MANIFEST).read_bytes())
            files = {name: _Written(**entry) for name, entry in found["files"].items()}
            return cls(found["source"], found["source_sha256"], files)
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            remedy = "Delete it and the documents beside it, or choose another folder with --out."
            raise refuse("this record of the last build can't be read", remedy, folder / MANIFEST) from error

    def adding(self, files: Mapping[str, bytes], results: dict[str, str]) -> bytes:
        written = self.files | {name: _Written(_sha256(data), results) for name, data in files.items()}
        return json.dumps(attrs.asdict(attrs.evolve(self, files=written)), indent=1, sort_keys=True).encode()


def write_build(out: Path, builds: list[Build], index: bytes | None) -> tuple[list[Path], list[str]]:
    """Writes each build to a folder of its own under `out`. Returns the documents' paths, and warnings."""
    builds = _distinct(builds)
    results = {build.stem: build.result_digest for build in builds}
    folders = [(out / build.stem, _claim(out, build), build.files, [build.stem]) for build in builds]
    if index is not None or os.path.lexists(out / INDEX):
        folders.append((out, _Manifest.read(out), {} if index is None else {INDEX: index}, list(results)))

    documents, manifests, warnings = {}, {}, []
    problems: list[Problem] = []
    for folder, manifest, files, stems in folders:
        for name, data in files.items():
            documents[folder / name] = data
            problems += _objections(folder / name, data, manifest.files.get(name))
        if files:
            manifests[folder / MANIFEST] = manifest.adding(files, {stem: results[stem] for stem in stems})
        stale = [
            name
            for name, written in manifest.files.items()
            if name not in files
            and os.path.lexists(folder / name)
            and any(results.get(stem, digest) != digest for stem, digest in written.results.items())
        ]
        if stale:
            warnings.append(f"{folder} still holds {listing(stale)} from an earlier result. Build again, or delete.")
    if problems:
        raise InputError(*problems)
    _commit(documents | manifests)
    return list(documents), warnings


def write_new(files: dict[Path, bytes]) -> None:
    """Writes files of which none may exist yet."""
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(*(Problem("already exists", "Choose another name, or move it away.", str(p)) for p in taken))
    _commit(files)


def _distinct(builds: Sequence[Build]) -> list[Build]:
    by_folder: dict[str, Build] = {}
    for build in builds:
        # Windows and macOS ignore case in a folder's name, and Windows drops its last dots and spaces.
        folder = build.stem.casefold().rstrip(". ")
        if folder in ("", INDEX, MANIFEST):
            raise refuse(f'"{build.stem}" can\'t be the name of an output folder', "Rename the file.", build.source)
        other = by_folder.setdefault(folder, build)
        if (other.source.resolve(), other.result_digest) != (build.source.resolve(), build.result_digest):
            message = f"{other.source} and {build.source} would share the output folder {build.stem}"
            raise refuse(message, "Rename one of the files, or build it with another --out.")
    return list(by_folder.values())


def _claim(out: Path, build: Build) -> _Manifest:
    """The manifest of the build's folder, unless that folder is another filing's."""
    folder = out / build.stem
    if folder.is_symlink() or (folder.exists() and not folder.is_dir()):
        raise refuse("is a link or a file, where a folder is needed", "Move it away, or use another --out.", folder)
    if not folder.resolve().is_relative_to(out.resolve()):
        raise refuse(f"lies outside {out}", "Rename the filing, or use another --out.", folder)
    old, source = _Manifest.read(folder), _address(build.source, folder)
    if old.source not in ("", source) and any(os.path.lexists(folder / name) for name in old.files):
        shipped = old.source.startswith(_INSTALLED)
        moved = not shipped and old.source_sha256 == build.source_sha256 and not os.path.lexists(folder / old.source)
        same = all(written.results == {build.stem: build.result_digest} for written in old.files.values())
        if not (moved or same):
            other = old.source if shipped else os.path.normpath(folder / old.source)
            remedy = f"Rename {build.source.name}, use another --out, or delete that folder."
            raise refuse(f"holds the documents of another filing, {other}", remedy, folder)
    return _Manifest(source, build.source_sha256, old.files)


def _address(source: Path, folder: Path) -> str:
    """Where the filing is, in a form that survives moving the whole project or reinstalling ilfkit."""
    source = source.resolve()
    if source.is_relative_to(SHIPPED):
        return _INSTALLED + source.relative_to(SHIPPED).as_posix()
    try:
        return Path(os.path.relpath(source, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return source.as_posix()


def _objections(path: Path, data: bytes, written: _Written | None) -> Iterator[Problem]:
    if not os.path.lexists(path):
        return
    try:
        found = _sha256(path.read_bytes()) if path.is_file() and not path.is_symlink() else None
    except OSError as error:
        yield _trouble(path, error)
        return
    if found == _sha256(data):
        return
    if written is None or found != written.sha256:
        message = "has been changed since ilfkit wrote it" if written else "wasn't written by ilfkit"
        yield Problem(f"{message}, so nothing was written", "Rename or delete it, or use another --out.", str(path))
    # Only Windows stops us replacing an open file. Elsewhere the sign is Excel's, Word's or LibreOffice's lock file.
    for lock in (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            remedy = f"Close it and build again. If it isn't open, delete {lock} beside it."
            yield Problem("is open in Excel or another program, so nothing was written", remedy, str(path))


def _commit(files: Mapping[Path, bytes]) -> None:
    """Stages each file beside its place, with a copy of the one there, and only then swaps them in."""
    token, path = os.urandom(4).hex(), Path()
    folders: list[Path] = []
    staged: list[Path] = []
    swapped: list[Path] = []
    stranded: list[Path] = []

    def beside(path: Path, age: str) -> Path:
        return path.with_name(f".{path.name}.{token}.{age}")

    try:
        for path, data in files.items():
            if path.is_file() and path.read_bytes() == data:
                continue
            for folder in reversed(path.parents):
                if not folder.is_dir():
                    folder.mkdir()
                    folders.append(folder)
            staged.append(path)
            with beside(path, "new").open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # a network drive may not admit to being full before this
            if path.exists():
                shutil.copy2(path, beside(path, "old"))
        for path in staged:
            swapped.append(path)
            beside(path, "new").replace(path)
    except BaseException as error:
        for done in (done for done in swapped if not beside(done, "new").exists()):
            try:
                if beside(done, "old").exists():
                    beside(done, "old").replace(done)
                else:
                    done.unlink()
            except OSError:
                stranded.append(done)
        if not isinstance(error, OSError):
            raise
        kept = f"Any earlier version is beside it, as a hidden file that ends in .{token}.old."
        raise InputError(
            _trouble(path, error), *(Problem("couldn't be put back as it was", kept, str(p)) for p in stranded)
        ) from error
    finally:
        for leftover in (beside(p, age) for p in staged if p not in stranded for age in ("new", "old")):
            with contextlib.suppress(OSError):
                leftover.unlink()
        for folder in reversed(folders):
            with contextlib.suppress(OSError):
                folder.rmdir()  # succeeds only where a failure left it empty


def _trouble(path: Path, error: OSError) -> Problem:
    reason, remedy = error.strerror or str(error), "Check the path, or choose another folder."
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        reason, remedy = "the disk is full", "Free some space, or choose another drive."
    elif isinstance(error, PermissionError):
        remedy = "If it is open in Excel, Word or a PDF viewer, close it. Otherwise choose a folder you may write to."
    elif isinstance(error, FileExistsError | NotADirectoryError):
        reason = "a file stands where its folder should be"
    return Problem(f"can't be written: {reason}. Earlier output is as it was", remedy, str(path))


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
