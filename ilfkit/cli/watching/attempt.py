"""One run of a watched command, in a process of its own.

So nothing that an earlier run read can linger, in our caches or a plugin's, and no file stays open between runs.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import attrs

from ilfkit import api
from ilfkit.cli import terminal
from ilfkit.cli.common import Job, runner_with
from ilfkit.cli.messages import faults_of
from ilfkit.cli.signals import exit_status, stopping_cleanly
from ilfkit.cli.watching.last_run import Figures, figures_of
from ilfkit.inheritance.parents import read_chain
from ilfkit.plugin_api.errors import InputError, describe_failure

# Until there is something to undo, Ctrl+C ends the process without a traceback.
_START = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
folder, *sys.path[:] = sys.argv[1:]
from {__name__} import serve
serve(folder)
"""
_SECONDS_TO_UNDO = 5


@attrs.define
class Outcome:
    #: What the command prints without --watch.
    lines: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    faults: list[str] = attrs.Factory(list)
    #: Of each filing that could be computed.
    figures: dict[str, Figures] = attrs.Factory(dict)
    written: list[Path] = attrs.Factory(list)


def attempt(job: Job) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="ilfkit-", ignore_cleanup_errors=True) as folder:
        Path(folder, "job").write_bytes(pickle.dumps(job))
        process = subprocess.Popen([sys.executable, "-P", "-c", _START, folder, *sys.path])
        try:
            status = process.wait()
        except KeyboardInterrupt:
            _stop(process)
            raise
        if status:
            return Outcome(faults=[f"the run was cut short, with status {status}\n  Check the plugins and the memory."])
        outcome: Outcome = pickle.loads(Path(folder, "outcome").read_bytes())
        return outcome


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Gives a build the time to put the earlier documents back."""
    if os.name != "nt":  # where Ctrl+C always reaches every process of the console
        process.terminate()
    try:
        process.wait(_SECONDS_TO_UNDO)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def serve(folder: str) -> None:
    """The new process's side of `attempt`."""
    job = pickle.loads(Path(folder, "job").read_bytes())
    outcome = Outcome()
    sys.dont_write_bytecode = True  # Python would take a module that is saved twice in a second for the same
    try:
        with stopping_cleanly(signal.SIGINT, signal.SIGTERM):
            _run(job, outcome)
    except KeyboardInterrupt as stop:
        raise SystemExit(exit_status(stop)) from None
    except (InputError, OSError, SystemExit) as error:
        outcome.faults = faults_of(error)
    except BaseException as error:  # a library may even panic at a file that changes under it
        outcome.faults = [f"the run failed: {describe_failure(error)}\n  If this lasts, run it without --watch."]
    Path(folder, "outcome").write_bytes(pickle.dumps(outcome))


def _run(job: Job, outcome: Outcome) -> None:
    runner = runner_with(job.plugins)
    results = []
    for filing in job.filings:
        result = runner.run(read_chain(filing))
        results.append(result)
        outcome.warnings += result.warnings
        outcome.figures[filing] = figures_of(result._review)
    if job.out is None:
        outcome.lines = list(terminal.factor_lines(results[0]._review))
    else:
        outcome.written, warnings = api.write_documents(results, job.out, job.formats)
        outcome.warnings += warnings
        outcome.lines = [str(path) for path in outcome.written]
