"""Repeats a command whenever one of its inputs is saved."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

from ilfkit.cli.common import Job
from ilfkit.cli.messages import note, show, show_faults, warn
from ilfkit.cli.signals import exit_status
from ilfkit.cli.watching.attempt import Outcome, attempt
from ilfkit.cli.watching.inputs import named_inputs, nearby_folders
from ilfkit.cli.watching.last_run import Figures, lines_since
from ilfkit.cli.watching.snapshot import SECONDS_BETWEEN_LOOKS, Snapshot
from ilfkit.text import listing

#: The least pause before a failed run is tried again. The end of a lock shows in no file's size or date.
_SECONDS_TO_RETRY = 5
_MOST_NAMES = 3


def watch(job: Job) -> NoReturn:
    try:
        _watch(job)
    except KeyboardInterrupt as stop:
        note("Stopped watching.")
        raise SystemExit(exit_status(stop)) from None


def _watch(job: Job) -> NoReturn:
    """A saved input always gets a report. A saved file that is merely nearby gets one if the outcome changes."""
    last: Outcome | None = None
    last_figures: dict[str, Figures] = {}
    saved_inputs: list[Path] = []
    saved_nearby: list[Path] = []
    logs: set[Path] = set()
    while True:
        inputs = Snapshot(named_inputs(job))
        nearby = Snapshot(nearby_folders(job))
        _announce(saved_inputs)
        start = time.monotonic()
        outcome = attempt(job)
        seconds = time.monotonic() - start

        if saved_inputs or outcome != last:
            if not saved_inputs:
                _announce(saved_nearby)
            _report(outcome, last_figures)
            logs.clear()
        else:  # a file that makes no difference and has changed yet again, as a log does, would set off endless runs
            logs |= set(saved_nearby) & set(nearby.changed())
        last = outcome
        last_figures |= outcome.figures

        inputs.ignore(outcome.written)
        nearby.ignore([*outcome.written, *logs])
        _wait(inputs, nearby, at_most=_SECONDS_TO_RETRY + 3 * seconds if outcome.faults else float("inf"))
        saved_inputs = inputs.changed()
        saved_nearby = nearby.changed()


def _wait(inputs: Snapshot, nearby: Snapshot, at_most: float) -> None:
    deadline = time.monotonic() + at_most
    while not (inputs.changed() or nearby.changed()) and time.monotonic() < deadline:
        time.sleep(SECONDS_BETWEEN_LOOKS)
    inputs.let_saving_finish()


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


def _announce(saved: list[Path]) -> None:
    names = list(dict.fromkeys(path.name for path in saved))
    if len(names) > _MOST_NAMES:
        names = [names[0], f"{len(names) - 1:,} other files"]
    if names:
        note(f"\n{time.strftime('%H:%M:%S')} Changed: {listing(names)}.")
