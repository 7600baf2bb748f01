"""A new filing whose figures are in a workbook.

It is a copy of the filing that it starts from, and no heir. An heir couldn't drop a table, would keep old figures
beside pasted ones, and would pass the bureau's figures off as its own.
"""

import tempfile
from pathlib import Path
from typing import Any

import attrs

from ilfkit.analysis.tie_out import FIGURES
from ilfkit.cli.scaffolds import scaffold
from ilfkit.cli.scaffolds.input_sheets import input_sheets
from ilfkit.cli.scaffolds.input_workbook import input_workbook
from ilfkit.config import toml_text
from ilfkit.config.paths import path_from
from ilfkit.config.sections import FORMAT
from ilfkit.config.source import parse_toml, to_nodes
from ilfkit.documents.writing import write_new
from ilfkit.inheritance.flattening import Flattened, flattenings
from ilfkit.inheritance.parents import read_chain
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.result import Result
from ilfkit.runner import Runner


@attrs.frozen
class _Copy:
    registry: Registry
    #: What it is a copy of. None for the made-up review.
    original: str | None

    def files(self, flat: Flattened, path: Path, workbook: Path) -> dict[Path, bytes]:
        """The review's figures go to the workbook."""
        if flat.rest is None:
            return self._review(flat.review, path, workbook)
        review_path = path.with_name(f"{path.stem}-review.toml")
        rest = {"format": FORMAT, "extends": review_path.name, **flat.rest}
        text = f"# What {toml_text.quoted(self.original or '')} adds to the review.\n{toml_text.document(rest)}"
        return {path: text.encode(), **self._review(flat.review, review_path, workbook)}

    def _review(self, review: dict[str, Any], path: Path, workbook: Path) -> dict[Path, bytes]:
        for table in review.get("tables", {}).values():
            _make_room(table)
        file = parse_toml(toml_text.document(review).encode(), path, str(path))
        sheets = input_sheets(file, self.registry, has_pairs=file.get("limits", "pairs") is not None)
        ranges = {}
        for sheet in sheets:
            place = {"file": path_from(path.parent, workbook)}
            if sheet.name != sheet.table:  # otherwise a copy of the table's section would read the old sheet
                place["sheet"] = sheet.name
            for node, cells in sheet.ranges.items():
                ranges[node] = to_nodes(place | cells, file.source, node.path)
        body = toml_text.document(file.replacing(ranges).plain())
        text = scaffold.fill("workbook.toml", original=self.original, workbook=workbook.name, body=body)
        return {path: text, workbook: input_workbook(sheets, path.name)}


def _make_room(table: dict[str, Any]) -> None:
    """Empty columns for what another review may have."""
    table.setdefault("limit_weights", {})
    table.setdefault("current", {})
    figures = ("selected",) if "factors" in table else FIGURES
    table["printed"] = {figure: {} for figure in figures} | table.pop("printed", {})


def files_with_workbook(path: Path, workbook: Path, extends: str | None, runner: Runner) -> dict[Path, bytes]:
    if workbook.suffix.lower() != ".xlsx":
        raise refuse("can't be the name of the new workbook", "End it in .xlsx.", workbook)
    if workbook.exists():
        remedy = "Name a new workbook to paste into. To read yours where it is, see docs/input-workbook.md."
        raise refuse("already exists", remedy, workbook)
    if extends is None:
        made_up = scaffold.fill("review.toml", **scaffold.filing_details(path, None))
        review = parse_toml(made_up, path, str(path)).plain()
        return _Copy(runner.registry, None).files(Flattened(review, None), path, workbook)

    chain = read_chain(extends)
    original = runner.run(chain, factors_only=True)
    copy = _Copy(runner.registry, extends)
    with tempfile.TemporaryDirectory() as folder:
        trials = flattenings(chain, Path(folder), runner.registry)
        for n, (trial, flat) in enumerate(zip(trials, flattenings(chain, path.parent, runner.registry), strict=True)):
            trial_path = Path(folder, f"trial{n}.toml")
            write_new(copy.files(trial, trial_path, trial_path.with_suffix(".xlsx")))
            if _means_the_same(trial_path, original, runner):
                return copy.files(flat, path, workbook)
    message = "can't be copied to a workbook without changing its figures, or whose they are"
    raise refuse(message, "Start from the review that it extends. Then let your file extend the new one.", extends)


def _means_the_same(copy: Path, original: Result, runner: Runner) -> bool:
    try:
        return _meaning(runner.run(read_chain(copy), factors_only=True)) == _meaning(original)
    except InputError:
        return False


def _meaning(result: Result) -> object:
    """Every figure, with its cost level, its steps and its owner, and how many published ones fail to tie out."""
    figures = result.to_dict()
    failures = sum(len(tied.failures) for tied in result._review.tie_outs)
    return figures["tables"], figures["filing"], figures["overall"], failures
