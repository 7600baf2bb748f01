"""The commands that compute a filing."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from ilfkit import api
from ilfkit.cli import terminal
from ilfkit.cli.checking import check_lines, has_faults
from ilfkit.cli.common import Job, compute, plugin_option, progress, runner_with, unreadable_option
from ilfkit.cli.messages import show, warn
from ilfkit.documents.formats.data import to_csv, to_json
from ilfkit.plugin_api.errors import InputError, Problem, refuse
from ilfkit.text import counted

if TYPE_CHECKING:
    import polars

Plugins = tuple[Path, ...]
_table_or_json = click.option(
    "--format", "form", type=click.Choice(["table", "json"]), default="table", show_default=True
)
_force_option = click.option("--force", is_flag=True, help="Replace the file if it exists.")
_watch_option = click.option("--watch", is_flag=True, help="Run again whenever an input is saved, until Ctrl+C.")


def _watch(job: Job, unreadable: Path | None) -> NoReturn:
    from ilfkit.cli.watching.watch import watch  # only this flag needs its libraries

    if unreadable:
        raise refuse("--unreadable writes a new file, so it can't be repeated by --watch", "Run it once by itself.")
    watch(job)


@click.command()
@click.argument("filing")
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True)
@_watch_option
@unreadable_option
@plugin_option
def factors(filing: str, form: str, watch: bool, unreadable: Path | None, plugins: Plugins) -> None:
    """Show the factors, with their costs and changes."""
    if watch and form != "table":
        raise refuse(f"--watch shows tables, not {form}", f"To keep a file up to date: build --watch --format {form}")
    if watch:
        _watch(Job((filing,), plugins), unreadable)
    result = compute(filing, runner_with(plugins, unreadable))
    if form == "table":
        show(terminal.factor_lines(result._review))
    else:
        write = to_csv if form == "csv" else to_json
        click.echo(write(result._review), nl=False)


@click.command()
@click.argument("filings", nargs=-1, required=True)
@click.option("--out", type=click.Path(path_type=Path), default="out", show_default=True, help="Where the folders go.")
@click.option("--format", "formats", metavar="LIST", default=",".join(api.FORMATS), show_default=True)
@_watch_option
@unreadable_option
@plugin_option
def build(
    filings: tuple[str, ...], out: Path, formats: str, watch: bool, unreadable: Path | None, plugins: Plugins
) -> None:
    """Write the circular or memorandum, manual page, workbook and data files."""
    chosen = api.chosen_formats(formats)
    if watch:
        _watch(Job(filings, plugins, out, chosen), unreadable)
    runner = runner_with(plugins, unreadable)
    results = [compute(filing, runner) for filing in filings]
    paths, warnings = api.write_documents(results, out, chosen)
    warn(warnings)
    show(map(str, paths))


@click.command()
@click.argument("filings", nargs=-1, required=True)
@unreadable_option
@plugin_option
def check(filings: tuple[str, ...], unreadable: Path | None, plugins: Plugins) -> None:
    """Validate filings, test their factors for consistency, and tie out their printed figures."""
    runner = runner_with(plugins, unreadable)
    problems: list[Problem] = []
    faulty = False
    for filing in filings:
        try:
            review = compute(filing, runner, factors_only=True)._review
        except InputError as error:
            problems += error.problems
            continue
        faulty = faulty or has_faults(review)
        show(check_lines(filing, review))
    if problems:
        raise InputError(*problems)
    raise SystemExit(int(faulty))


@click.command()
@click.argument("a")
@click.argument("b")
@_table_or_json
@plugin_option
def compare(a: str, b: str, form: str, plugins: Plugins) -> None:
    """Show what differs from A to B, and which component caused how much."""
    runner = runner_with(plugins)
    results = [compute(filing, runner, factors_only=True) for filing in (a, b)]
    comparison = api.compare(*results)
    warn(comparison["warnings"])
    decimals = max(result._review.filing.sections.rounding.factors for result in results)
    show([json.dumps(comparison, indent=1)] if form == "json" else terminal.comparison_lines(comparison, decimals))


@click.command()
@click.argument("filing")
@click.option("--table", help="The table's key or name. Not needed if there is only one.")
@click.option("--limit", required=True, help="The limit, such as 4000000 or 4M, or a pair such as 1M/2M.")
@click.option("--attachment", default="0", help="Price the limit in excess of this.")
@click.option("--deductible", default="0", help="Price it with this deductible, on the filing's terms.")
@_table_or_json
@plugin_option
def price(
    filing: str, table: str | None, limit: str, attachment: str, deductible: str, form: str, plugins: Plugins
) -> None:
    """Price any limit, excess layer or deductible."""
    result = compute(filing, runner_with(plugins), factors_only=True)
    cover = api.price(result, table=table, limit=limit, attachment=attachment, deductible=deductible)
    warn(cover["warnings"])
    show([json.dumps(cover, indent=1)] if form == "json" else terminal.price_lines(cover))


@click.command()
@click.argument("filings", nargs=-1, required=True)
@click.option("--out", type=click.Path(path_type=Path), required=True, help="A new CSV or xlsx file.")
@_force_option
@plugin_option
def export(filings: tuple[str, ...], out: Path, force: bool, plugins: Plugins) -> None:
    """Write the selected factors of several filings, for a rating system."""
    from ilfkit.documents.formats.export import check_suffix, export_cautions, export_file
    from ilfkit.documents.writing import open_whole

    check_suffix(out)
    _require_free(out, force)
    runner = runner_with(plugins)
    reviews = [compute(filing, runner, factors_only=True)._review for filing in filings]
    data = export_file(reviews, out)
    warn(export_cautions(reviews))
    with open_whole(out, overwrite=force) as file:
        file.write(data)
    show([str(out)])


def _require_free(out: Path, force: bool) -> None:
    if out.exists() and not force:
        raise refuse("already exists", "Choose another name, or add --force to replace it.", out)


@click.command()
@click.argument("filing")
@click.option("--claims", type=int, required=True, help="How many.")
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--out", type=click.Path(path_type=Path), required=True, help="A new CSV or Parquet file.")
@click.option("--table", help="Draw from this table alone.")
@click.option("--unclassified", type=float, default=0.1, show_default=True, help="The share that is composite-rated.")
@click.option("--excess", type=float, default=0.2, show_default=True, help="The share of policies that are excess.")
@click.option("--valuations", type=int, metavar="N", help="Write a loss run with reserves, at the last N year ends.")
@_force_option
@plugin_option
def simulate(
    filing: str,
    claims: int,
    seed: int,
    out: Path,
    table: str | None,
    unclassified: float,
    excess: float,
    valuations: int | None,
    force: bool,
    plugins: Plugins,
) -> None:
    """Write a synthetic claim file, drawn from a filing's curves."""
    from ilfkit.documents.formats.claim_file import write_claims

    _require_free(out, force)
    review = compute(filing, runner_with(plugins), factors_only=True)._review
    chunks = api.draw_claims(review, claims, seed, table, unclassified, excess, valuations)

    def with_progress() -> Iterator["polars.DataFrame"]:
        with progress("Drawing claims") as advance:
            done = 0
            for chunk in chunks:
                yield chunk
                done += chunk["claim_number"].n_unique() if valuations else len(chunk)
                advance(done / claims)

    write_claims(with_progress(), out)
    valued = f", at {counted(valuations, 'valuation')}," if valuations else ""
    show([f"Wrote {claims:,} synthetic claims{valued} to {out}."])
