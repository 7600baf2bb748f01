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
from ilfkit.cli.common import Job, faults_of, runner_with
from ilfkit.cli.watching.last_run import Figures, figures_of
from ilfkit.documents.manifest import MANIFEST
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.files_read import FilesRead, Place, listen
from ilfkit.plugin_api.errors import InputError, describe_failure
from ilfkit.result import Result

# Until there is something to undo, Ctrl+C ends the process without a traceback.
_START = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
folder, *sys.path[:] = sys.argv[1:]
from {__name__} import serve
serve(folder)
"""
#: The files of a templates folder that count as soon as they exist. Any other counts once a template includes it.
_TEMPLATES = ("*.md", "style.css", "components/*.md")
_SECONDS_TO_UNDO = 5


@attrs.define
class Outcome:
    #: What the command prints without --watch.
    lines: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    faults: list[str] = attrs.Factory(list)
    #: Of each filing that could be computed.
    figures: dict[str, Figures] = attrs.Factory(dict)
    inputs: FilesRead = attrs.Factory(FilesRead)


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
        process.send_signal(signal.SIGINT)
    try:
        process.wait(_SECONDS_TO_UNDO)
    except subprocess.TimeoutExpired:
        process.kill()


def serve(folder: str) -> None:
    """The new process's side of `attempt`."""
    job = pickle.loads(Path(folder, "job").read_bytes())
    outcome = Outcome()
    sys.dont_write_bytecode = True  # Python would take a module that is saved twice in a second for the same
    listen(lambda: outcome.inputs)
    signal.signal(signal.SIGINT, _interrupt_once)
    try:
        _run(job, outcome)
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    except (InputError, OSError, SystemExit) as error:
        outcome.faults = faults_of(error)
    except BaseException as error:  # a library may even panic at a file that changes under it
        outcome.faults = [f"the run failed: {describe_failure(error)}\n  If this lasts, run it without --watch."]
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Path(folder, "outcome").write_bytes(pickle.dumps(outcome))


def _interrupt_once(number: int, frame: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second would break into the undoing
    raise KeyboardInterrupt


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
        _build(results, job.out, job, outcome)


def _build(results: list[Result], out: Path, job: Job, outcome: Outcome) -> None:
    for result in results:
        look = result._review.filing.sections.documents
        if look.templates:
            for pattern in _TEMPLATES:
                outcome.inputs.add(Place(look.templates, pattern))
        if look.logo:
            outcome.inputs.add(Place(look.logo))

    paths, warnings = api.write_documents(results, out, job.formats)
    outcome.warnings += warnings
    outcome.lines = [str(path) for path in paths]
    for path in paths:  # the earlier ones were read, to see that nobody had changed them
        outcome.inputs.leave_out(path)
        outcome.inputs.leave_out(path.with_name(MANIFEST))
