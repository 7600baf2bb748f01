import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import ilfkit
from ilfkit.cli.common import Job
from ilfkit.cli.watching import snapshot, watch
from ilfkit.cli.watching.attempt import Outcome, attempt
from ilfkit.cli.watching.last_run import figures_of, lines_since
from tests.support import NO_COSTS, cli, extending, write

# One exponential, so the factor at 200,000 is 1 + exp(-100,000 / mean): 1.37 for 100,000 and 1.61 for 200,000.
ONE_MEAN = f"""format = 1
limits = {{ basic = 100_000, exhibit = [100_000, 200_000] }}
tables.fleet.severity = {{ means = [100_000], weights = [1] }}
{NO_COSTS}"""


@contextlib.contextmanager
def watching(folder, *arguments):
    """Gives the function that waits for the next run, and returns what it printed."""
    process = subprocess.Popen(
        [sys.executable, "-m", "ilfkit", *arguments, "--watch"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores it
    )
    lines = queue.Queue()
    reader = threading.Thread(target=lambda: [lines.put(line) for line in process.stdout])
    reader.start()

    def next_run(until="Watching"):
        printed = [lines.get(timeout=120)]
        while not printed[-1].startswith(until):
            printed.append(lines.get(timeout=120))
        assert "Traceback" not in "".join(printed)
        return " ".join("".join(printed).split())

    try:
        yield next_run
        process.send_signal(signal.SIGINT)
        next_run(until="Stopped watching.")
        assert process.wait(120) == 130
    finally:
        process.kill()
        reader.join()
        process.stdout.close()


posix = pytest.mark.skipif(os.name == "nt", reason="on Windows, Ctrl+C can't be sent to one process")


@posix
def test_watching_outlasts_missing_and_half_saved_files(tmp_path):
    extending(tmp_path, "", "base.toml")
    with watching(tmp_path, "factors", "child.toml") as next_run:
        assert 'no filing "base.toml"' in next_run()
        write(tmp_path, ONE_MEAN, "base.toml")
        assert "1.37" in next_run()
        write(tmp_path, ONE_MEAN[:40], "base.toml")
        assert "isn't valid TOML" in next_run()
        write(tmp_path, ONE_MEAN.replace("means = [1", "means = [2"), "base.toml")
        printed = next_run()
        assert "Changed: base.toml." in printed
        assert "200,000 1.37 1.61 1.37 1.61 +17.5%" in printed


@posix
def test_a_build_goes_on_when_its_document_is_closed(tmp_path):
    write(tmp_path, ONE_MEAN)
    with watching(tmp_path, "build", "filing.toml", "--format", "csv") as next_run:
        next_run()
        lock = write(tmp_path / "out" / "filing", "", "~$factors.csv")
        write(tmp_path, ONE_MEAN.replace("means = [1", "means = [2"))
        assert "is open in Excel" in next_run()
        lock.unlink()
        assert "error" not in next_run()
        assert "1.61" in (tmp_path / "out" / "filing" / "factors.csv").read_text()


def scripted_watch(monkeypatch, steps, *arguments):
    """Each step stands for one run, and returns its outcome. Watching stops when no further run is due."""

    def wait(inputs, nearby, at_most):
        if not (steps and (inputs.changed() or nearby.changed() or at_most < float("inf"))):
            raise KeyboardInterrupt

    monkeypatch.setattr(watch, "attempt", lambda job: steps.pop(0)())
    monkeypatch.setattr(watch, "_wait", wait)
    return cli("factors", "filing.toml", "--watch", *arguments).stderr


@pytest.fixture
def saving(tmp_path, monkeypatch):
    """Gives the function that makes a step: a run during which a file grows."""
    monkeypatch.chdir(tmp_path)

    def step(name, **outcome):
        def run():
            with (tmp_path / name).open("a") as file:
                file.write("\n")
            return Outcome(**outcome)

        return run

    return step


def test_an_input_saved_during_a_run_starts_another(monkeypatch, saving):
    printed = scripted_watch(monkeypatch, [saving("filing.toml"), Outcome])
    assert ("Changed: filing.toml." in printed, printed.count("Watching")) == (True, 2)


def test_a_nearby_file_that_changes_the_outcome_is_reported(monkeypatch, saving):
    printed = scripted_watch(monkeypatch, [saving("fee.txt"), lambda: Outcome(warnings=["a high fee"])])
    assert "Changed: fee.txt.\nwarning: a high fee" in printed


def test_a_nearby_file_that_makes_no_difference_is_not_reported(monkeypatch, saving):
    steps = [saving("notes.txt"), Outcome]
    printed = scripted_watch(monkeypatch, steps)
    assert (steps, "Changed" in printed, printed.count("Watching")) == ([], False, 1)


def test_a_log_that_every_run_writes_starts_only_one_more(monkeypatch, saving):
    steps = [saving("plugin.log")] * 5
    scripted_watch(monkeypatch, steps)
    assert len(steps) == 3


def test_a_document_written_beside_the_filing_starts_no_run(monkeypatch, saving):
    steps = [saving("index.html", written=[Path("index.html")]), Outcome]
    scripted_watch(monkeypatch, steps)
    assert steps == [Outcome]


def test_a_plugin_that_crashes_python_ends_only_its_run(tmp_path):
    plugin = write(tmp_path, "import os; os._exit(9)", "plugin.py")
    assert "cut short, with status 9" in attempt(Job(["wisconsin-2020"], [plugin])).faults[0]


def test_a_lock_that_ends_without_a_trace_is_tried_again_and_reported_once(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    outcomes = [Outcome(faults=["locked"]), Outcome(faults=["locked"]), Outcome(faults=["another fault"])]

    def scripted(job):
        if not outcomes:
            raise KeyboardInterrupt
        return outcomes.pop(0)

    monkeypatch.setattr(watch, "attempt", scripted)
    monkeypatch.setattr(watch, "_SECONDS_TO_RETRY", 0.01)
    monkeypatch.setattr(snapshot, "SECONDS_BETWEEN_LOOKS", 0.01)
    printed = cli("factors", "filing.toml", "--watch").stderr
    assert (printed.count("error: locked"), printed.count("error: another fault")) == (1, 1)


def test_limits_and_tables_that_come_and_go(tmp_path):
    def figures(text):
        return figures_of(ilfkit.run(write(tmp_path, text))._review)

    def since(text):
        return [" ".join(line.split()) for line in lines_since(figures(ONE_MEAN), figures(text))]

    assert since(ONE_MEAN) == ["No factor has changed."]
    # (1 - exp(-3)) / (1 - exp(-1)) is 1.503.
    assert {"200,000 1.37 1.37", "300,000 1.50 1.50"} <= set(since(ONE_MEAN.replace("200_000", "300_000")))
    assert {"vans", "fleet: no longer in the filing."} <= set(since(ONE_MEAN.replace("fleet", "vans")))


@pytest.mark.parametrize("flags", [("--format", "json"), ("--unreadable", "rows.csv")])
def test_flags_that_cant_be_repeated(flags):
    outcome = cli("factors", "wisconsin-2020", "--watch", *flags)
    assert (outcome.exit_code, "--watch" in outcome.stderr) == (2, True)
