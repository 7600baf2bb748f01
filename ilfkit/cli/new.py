"""The commands that write a starting point."""

from pathlib import Path

import click

from ilfkit.cli.common import plugin_option, runner_with
from ilfkit.cli.messages import note, show, warn
from ilfkit.cli.scaffolds import scaffold
from ilfkit.documents.writing import write_new
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.errors import InputError, Problem, refuse
from ilfkit.runner import Runner
from ilfkit.text import listing

_PATH = click.Path(path_type=Path)


@click.group()
def new() -> None:
    """Write a commented starting point that already works."""


def _write(files: dict[Path, bytes], advice: str) -> None:
    write_new(files)
    show(map(str, files))
    note(advice)


@new.command()
@click.argument("paths", type=_PATH, nargs=-1, metavar="[PATH]")
@click.option("--extends", metavar="FILING", help="Start from this filing, and hold only what differs.")
@click.option("--next", "this_year", metavar="FILING", help="Write the filing that replaces this one a year on.")
@click.option(
    "--claims",
    type=_PATH,
    metavar="FILE",
    multiple=True,
    help="Estimate from this claim file, guessing how to read it. For several files, repeat it or give a glob.",
)
@click.option(
    "--workbook",
    type=_PATH,
    metavar="FILE",
    help="Keep the figures in this new xlsx workbook, to paste a review into. With --extends, copy that filing's.",
)
@plugin_option
def filing(
    paths: tuple[Path, ...],
    extends: str | None,
    this_year: str | None,
    claims: tuple[Path, ...],
    workbook: Path | None,
    plugins: tuple[Path, ...],
) -> None:
    """Write a filing, by default to filing.toml."""
    if extends and this_year:
        raise refuse("--extends and --next both name a filing to start from", "Give one of them.")
    if claims and this_year:
        raise refuse("--claims and --next don't go together", "Use --extends with --claims.")
    if workbook and (claims or this_year):
        flag = "--claims" if claims else "--next"
        then = "--extends with --claims" if claims else "--next"
        remedy = f"Write the review with --workbook first. Then start your own filing from it, using {then}."
        raise refuse(f"--workbook and {flag} don't go together", remedy)
    path, claims = _filing_and_claims(paths, claims)
    if workbook:
        _write_with_workbook(path, workbook, extends, runner_with(plugins))
        return
    if claims:
        _write_from_claims(path, claims, extends, runner_with(plugins))
        return
    if this_year:
        result = runner_with(plugins).run(read_chain(this_year), factors_only=True)
        text = scaffold.next_filing(path, result._review)
    else:
        template = "extending.toml" if extends else "standalone.toml"
        text = scaffold.fill(template, **scaffold.filing_details(path, extends))
    _write({path: text}, f'Edit it, then run: ilfkit build "{path}"')


def _filing_and_claims(paths: tuple[Path, ...], claims: tuple[Path, ...]) -> tuple[Path, tuple[Path, ...]]:
    """A shell spreads --claims *.csv over several words, of which only the first stays with the option."""
    suffixes = {file.suffix.lower() for file in claims}
    spread = [path for path in paths if path.suffix.lower() in suffixes and path not in claims and path.is_file()]
    names = [path for path in paths if path not in spread] or [Path("filing.toml")]
    if len(names) > 1:
        remedy = "Name one filing to write, and put --claims before each claim file."
        raise refuse(f"{listing(names)} can't all be the new filing", remedy)
    return _toml_path(names[0]), (*claims, *spread)


def _toml_path(path: Path) -> Path:
    if path.suffix.lower() == ".toml":
        return path
    return path / "filing.toml" if path.is_dir() else Path(f"{path}.toml")


def _write_with_workbook(path: Path, workbook: Path, extends: str | None, runner: Runner) -> None:
    from ilfkit.cli.scaffolds.with_workbook import files_with_workbook  # XlsxWriter is slow to import

    files = files_with_workbook(path, workbook, extends, runner)
    _write(files, f'Paste your review into the workbook, then run: ilfkit check "{path}"')


def _write_from_claims(path: Path, claims: tuple[Path, ...], extends: str | None, runner: Runner) -> None:
    from ilfkit.cli.scaffolds.from_claims import filing_from_claims  # polars is slow to import

    filing = filing_from_claims(path, claims, extends, runner)
    to_factors = f'Check each line marked CHECK, then run: ilfkit factors "{path}"'
    _write({path: filing.text}, f'{to_factors}\nFor the memorandum, run: ilfkit build "{path}"')
    warn(filing.warnings)
    if filing.advice:
        note(filing.advice)
    if filing.error:
        preface = Problem("is written, but doesn't run yet", "This stops it:", str(path))
        raise InputError(preface, *filing.error.problems)


@new.command()
@click.argument("name", type=_PATH, required=False)
@click.option("--component", type=click.Choice(list(KINDS)), default="ulae", show_default=True)
@plugin_option
def plugin(name: Path | None, component: str, plugins: tuple[Path, ...]) -> None:
    """Write a package with one model and its tests, by default to my_COMPONENT."""
    folder = name or Path(f"my_{component}")
    files = scaffold.plugin_files(folder, component, load_registry(plugins))
    _write(files, f'Try it: ilfkit factors "{folder / "example.toml"}" --plugin "{next(iter(files))}"')


@new.command()
@click.argument("folder", type=_PATH, default="company-templates", metavar="[DIR]")
@plugin_option
def templates(folder: Path, plugins: tuple[Path, ...]) -> None:
    """Write templates that extend ours, by default to company-templates."""
    advice = f'To use them, add this to a filing in this folder:\n[documents]\ntemplates = "{folder.as_posix()}"'
    _write(scaffold.template_files(folder), advice)
