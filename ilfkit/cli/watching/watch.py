"""Repeats a command whenever one of its inputs is saved.

It looks at the files' sizes and dates, since a network drive may send no notice of a change.
"""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

from ilfkit.cli.common import Job, note, show, show_faults, warn
from ilfkit.cli.watching.attempt import Outcome, attempt
from ilfkit.cli.watching.last_run import Figures, lines_since
from ilfkit.models.files_read import FilesRead
from ilfkit.text import listing

_SECONDS_BETWEEN_LOOKS = 0.3
#: Some drives date a file only to the nearest two seconds.
_COARSEST_CLOCK = 2
#: The least pause before a failed run is tried again. The end of a lock shows in no file's size or date.
_SECONDS_TO_RETRY = 5
_MOST_NAMES = 3


def watch(job: Job) -> NoReturn:
    try:
        _watch(job)
    except KeyboardInterrupt:
        note("Stopped watching.")
        raise SystemExit(130) from None


def _watch(job: Job) -> NoReturn:
    last = Outcome()
    last_figures: dict[str, Figures] = {}
    saved: list[Path] = []
    while True:
        before = last.inputs.now()
        start = time.monotonic()
        outcome = attempt(job)
        seconds = time.monotonic() - start
        if outcome.faults:  # it may have stopped short of some inputs
            outcome.inputs.places = before | outcome.inputs.places
        is_same_failure = outcome.faults and outcome.faults == last.faults
        if saved or not is_same_failure:
            _report(outcome, last_figures)
        last = outcome
        last_figures |= outcome.figures

        saved = _wait(outcome.inputs, retry_after=_SECONDS_TO_RETRY + 3 * seconds if outcome.faults else None)
        if saved:
            note(f"\n{time.strftime('%H:%M:%S')} Changed: {_names(saved)}.")


def _wait(inputs: FilesRead, retry_after: float | None) -> list[Path]:
    """The inputs that changed. After a failure there may be none, when it is just time to try again."""
    start = time.monotonic()
    neighbours = _neighbours(inputs) if retry_after else None
    while not inputs.changed():
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        if retry_after and (time.monotonic() - start > retry_after or _neighbours(inputs) != neighbours):
            break
    _let_saving_finish(inputs)
    return inputs.changed()


def _neighbours(inputs: FilesRead) -> set[Path]:
    """When one comes or goes, it may be the missing file, or Excel's lock on a document."""
    files = set()
    for folder in {Path(), *(place.path.parent for place in inputs.places)}:
        with contextlib.suppress(OSError, ValueError):
            files |= set(folder.iterdir())
    return files


def _let_saving_finish(inputs: FilesRead) -> None:
    while True:
        before = inputs.now()
        stamps = {path: stamp for of_place in before.values() for path, stamp in of_place.items() if stamp}
        dates = [stamps[path].modified_ns for path in inputs.changed() if path in stamps]
        # On a coarse clock, a second save could otherwise get the date of the one that we read.
        is_coarse = any(date % 10**9 == 0 for date in dates)
        time.sleep(_COARSEST_CLOCK if is_coarse else _SECONDS_BETWEEN_LOOKS)
        if inputs.now() == before:
            return


def _report(outcome: Outcome, last_figures: dict[str, Figures]) -> None:
    warn(outcome.warnings)
    lines = [*outcome.lines, *_comparisons(outcome, last_figures)]
    if lines:
        show(lines)
    show_faults(outcome.faults)
    note("Watching for changes. Ctrl+C stops.")


def _comparisons(outcome: Outcome, last_figures: dict[str, Figures]) -> Iterator[str]:
    for filing, figures in outcome.figures.items():
        if filing in last_figures:
            yield ""
            yield f"{filing}, since its last factors:"
            yield from lines_since(last_figures[filing], figures)


def _names(paths: list[Path]) -> str:
    names = list(dict.fromkeys(path.name for path in paths))
    if len(names) > _MOST_NAMES:
        return f"{names[0]} and {len(names) - 1:,} other files"
    return listing(names)
