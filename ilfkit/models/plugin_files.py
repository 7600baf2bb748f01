"""Runs a plugin's file as a module.

The module is kept, since two filings can be compared model by model only if they share its classes. It is kept only
for that path and that code, and only while the data and the modules that it has read are unchanged.
"""

import functools
import hashlib
import os
import sys
import types
from pathlib import Path

import attrs

from ilfkit.models.files_read import FilesRead, foreign_folders, listen


@attrs.define
class _Folder:
    """The plugins of one folder, which may share their data and their helpers."""

    #: By path and code.
    plugins: dict[tuple[Path, bytes], types.ModuleType] = attrs.Factory(dict)
    read: FilesRead = attrs.Factory(FilesRead)


@attrs.frozen
class _Helper:
    """A module of its own that a plugin imported."""

    module: types.ModuleType
    #: From the plugin's folder.
    file: Path
    folder: _Folder


_folders: dict[Path, _Folder] = {}
#: The folder that each file of code was last run for, by the file's name in a traceback.
_folder_of_code: dict[str, _Folder] = {}
_helpers: dict[str, _Helper] = {}


def plugin_module(path: Path, code: bytes) -> types.ModuleType:
    """Raises whatever the code does."""
    _listen_once()
    path = path.resolve()
    if path.parent not in _folders or _folders[path.parent].read.changed():
        _folders[path.parent] = _Folder()
    folder = _folders[path.parent]
    _folder_of_code[str(path)] = folder
    if (path, code) not in folder.plugins:
        folder.plugins[path, code] = _run(path, code, folder)
    return folder.plugins[path, code]


def _run(path: Path, code: bytes, folder: _Folder) -> types.ModuleType:
    digest = hashlib.sha256(os.fsencode(path) + b"\0" + code).hexdigest()
    module = types.ModuleType(f"_ilfkit_plugin_{digest[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module

    # These come first, since another plugin may have put its own folder on the path.
    own_roots = _forget_helpers(path.parent, folder)
    sys.path[:0] = own_roots
    known = set(sys.modules)
    try:
        exec(compile(code, module.__file__, "exec"), module.__dict__)
    except BaseException:
        del sys.modules[module.__name__]
        raise
    finally:
        for root in own_roots:
            if root in sys.path:
                sys.path.remove(root)
        _note_helpers(set(sys.modules) - known, path.parent, folder)
    return module


def _forget_helpers(place: Path, folder: _Folder) -> list[str]:
    """Python knows a module by name alone, and would give this plugin another folder's, or an outdated one.

    Returns the folders from which this plugin's own are imported.
    """
    roots = []
    for name, helper in list(_helpers.items()):
        own = place / helper.file
        if helper.folder is not folder and own.is_file():
            del _helpers[name]
            if sys.modules.get(name) is helper.module:
                del sys.modules[name]
            depth = name.count(".") + (own.stem == "__init__")
            roots.append(str(own.parents[depth]))
    return list(dict.fromkeys(roots))


def _note_helpers(imported: set[str], place: Path, folder: _Folder) -> None:
    for name in imported:
        module = sys.modules[name]
        file = getattr(module, "__file__", None)
        is_ours = name.partition(".")[0] in ("ilfkit", "ilfkit_templates")
        if is_ours or not isinstance(file, str) or file.startswith(foreign_folders()):
            continue
        path = Path(file).resolve()
        if path.is_relative_to(place):
            _helpers[name] = _Helper(module, path.relative_to(place), folder)
            _folder_of_code[file] = folder


@functools.cache
def _listen_once() -> None:
    listen(_record_of_running_plugin)


def _record_of_running_plugin() -> FilesRead | None:
    """A plugin may read its data as it loads, or at any later call."""
    frame: types.FrameType | None = sys._getframe()
    while frame:
        if frame.f_code.co_filename in _folder_of_code:
            return _folder_of_code[frame.f_code.co_filename].read
        frame = frame.f_back
    return None
