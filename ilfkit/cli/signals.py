"""Makes a signal stop a command as Ctrl+C does, so that the command undoes its work and removes its hidden files."""

import contextlib
import signal
import threading
from collections.abc import Iterator


class Terminated(KeyboardInterrupt):
    """The process got SIGTERM."""


def exit_status(stop: KeyboardInterrupt) -> int:
    return 143 if isinstance(stop, Terminated) else 130


@contextlib.contextmanager
def stopping_cleanly(*signals: signal.Signals) -> Iterator[None]:
    """Raise an interruption at the first of these signals. Later ones would break into the undoing, and are ignored."""
    stop: KeyboardInterrupt | None = None

    def interrupt(number: int, frame: object) -> None:
        nonlocal stop
        if stop is None:
            stop = Terminated() if number == signal.SIGTERM else KeyboardInterrupt()
            raise stop

    if threading.current_thread() is not threading.main_thread():  # no other thread may set a handler
        signals = ()
    earlier_handlers = {number: signal.signal(number, interrupt) for number in signals}
    try:
        yield
    except Exception:
        if stop is None:  # otherwise a library has turned the interruption into an error of its own
            raise
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
    if stop is not None:
        raise stop
