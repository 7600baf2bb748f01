"""How one file names another: by a path from its own folder, or by the name of a shipped filing."""

import os
from pathlib import Path

from ilfkit.config.source import SHIPPED


def name_from(folder: Path, filing: Path) -> str:
    """How a file in this folder names that filing."""
    if filing.is_relative_to(SHIPPED):
        return filing.relative_to(SHIPPED).with_suffix("").as_posix()
    return path_from(folder, filing)


def path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return file.resolve().as_posix()


def find(name: str, folder: Path) -> Path | None:
    name = name.replace("\\", "/")
    for base in (folder, SHIPPED):
        for spelling in (name, f"{name}.toml"):
            if os.path.isfile(base / spelling):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
                return base / spelling
    return None
