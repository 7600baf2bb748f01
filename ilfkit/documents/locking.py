"""Makes the builds that share an output folder write one at a time."""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from ilfkit.plugin_api.errors import refuse

LOCK = ".ilfkit.lock"
_SECONDS_TO_WAIT = 60


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock. It is the operating system's, so it ends with the process, however that ends."""
    import filelock  # only a build needs it

    # The mode lets a colleague's build open the same file. A soft lock could outlast a build that was killed.
    lock = filelock.FileLock(folder / LOCK, timeout=_SECONDS_TO_WAIT, mode=0o666, fallback_to_soft=False)
    new_folders = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    with contextlib.ExitStack() as undo:
        for path in reversed(new_folders):
            undo.callback(if_possible, path.rmdir)
        try:
            undo.enter_context(lock)
        except filelock.Timeout:
            message = f"another build has been writing here for {_SECONDS_TO_WAIT} seconds, so nothing was written"
            raise refuse(message, "Let that build finish or stop it, or use another --out.", folder) from None
        except OSError:
            pass  # some network drives have no locks, and any other fault is reported with the file that it stops
        # The file goes while it is still locked, or it might be the next build's by then. Windows refuses to remove
        # an open file, and there filelock removes it on release.
        undo.callback(if_possible, (folder / LOCK).unlink)
        yield


def if_possible(remove: Callable[[], None]) -> None:
    """A file that is gone or in use, or a folder that isn't empty, is no reason to fail."""
    with contextlib.suppress(OSError):
        remove()
