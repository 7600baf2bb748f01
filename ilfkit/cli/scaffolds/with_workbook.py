"""A new filing whose figures are in a workbook.

It is a copy of the filing that it starts from, and no heir. An heir couldn't drop a table, would keep old figures
beside pasted ones, and would pass the bureau's figures off as its own.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from ilfkit.analysis.tie_out import FIGURES
from ilfkit.cli.scaffolds import scaffold
from ilfkit.cli.scaffolds.input_sheets import input_sheets
from ilfkit.cli.scaffolds.input_workbook import input_workbook
from ilfkit.config import writing
from ilfkit.config.sections import FORMAT
from ilfkit.config.source import Node, parse_toml, to_nodes
from ilfkit.documents.writing import write_new
from ilfkit.inheritance.flattening import as_one_file, seen_from
from ilfkit.inheritance.origins import origin_of
from ilfkit.inheritance.parents import chain_of, path_from, read_chain
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.errors import InputError, refuse
from ilfkit.result import Result
from ilfkit.runner import Runner


@attrs.frozen
class _Copy:
    chain: Sequence[Node]
    #: How many of its files make the review, whose figures go to the workbook. The rest extend that.
    review_files: int
    registry: Registry
    #: What it is a copy of. None for the made-up review.
    original: str | None

    def files(self, path: Path, workbook: Path) -> dict[Path, bytes]:
        chain = seen_from(path.parent, self.chain, self.registry)
        review = as_one_file(chain[: self.review_files], self.registry)
        if self.review_files == len(chain):
            return self._review(review, path, workbook)
        review_path = path.with_name(f"{path.stem}-review.toml")
        rest = {"format": FORMAT, "extends": review_path.name, **as_one_file(chain[self.review_files :], self.registry)}
        text = f"# What {writing.quoted(self.original or '')} adds to the review.\n{writing.document(rest)}"
        return {path: text.encode(), **self._review(review, review_path, workbook)}

    def _review(self, review: dict[str, Any], path: Path, workbook: Path) -> dict[Path, bytes]:
        for table in review.get("tables", {}).values():
            _make_room(table)
        file = parse_toml(writing.document(review).encode(), path, str(path))
        sheets = input_sheets(file, self.registry, has_pairs=file.get("limits", "pairs") is not None)
        ranges = {}
        for sheet in sheets:
            place = {"file": path_from(path.parent, workbook)}
            if sheet.name != sheet.table:  # otherwise a copy of the table's section would read the old sheet
                place["sheet"] = sheet.name
            for node, cells in sheet.ranges.items():
                ranges[node] = to_nodes(place | cells, file.source, node.path)
        body = writing.document(file.replacing(ranges).plain())
        text = scaffold.fill("workbook.toml", original=self.original, workbook=workbook.name, body=body)
        return {path: text, workbook: input_workbook(sheets, path.name)}


def _make_room(table: dict[str, Any]) -> None:
    """Empty columns for what another review may have."""
    table.setdefault("limit_weights", {})
    table.setdefault("current", {})
    figures = ("selected",) if "factors" in table else FIGURES
    table["printed"] = {figure: {} for figure in figures} | table.pop("printed", {})


def files_with_workbook(path: Path, workbook: Path, extends: str | None, runner: Runner) -> dict[Path, bytes]:
    path = scaffold.toml_path(path)
    if workbook.suffix.lower() != ".xlsx":
        raise refuse("can't be the name of the new workbook", "End it in .xlsx.", workbook)
    if workbook.exists():
        remedy = "Name a new workbook to paste into. To read yours where it is, see docs/input-workbook.md."
        raise refuse("already exists", remedy, workbook)
    if extends is None:
        made_up = scaffold.fill("review.toml", **scaffold.filing_details(path, None))
        return _Copy(chain_of(parse_toml(made_up, path, str(path))), 1, runner.registry, None).files(path, workbook)

    original = runner.run(read_chain(extends), factors_only=True)
    chain = original._review.filing.chain
    for review_files in range(_files_of_one_owner(chain), 0, -1):
        copy = _Copy(chain, review_files, runner.registry, extends)
        if _means_the_same(copy, original, runner):
            return copy.files(path, workbook)
    message = "can't be copied to a workbook without changing its figures, or whose they are"
    raise refuse(message, "Start from the review that it extends. Then let your file extend the new one.", extends)


def _files_of_one_owner(chain: Sequence[Node]) -> int:
    """From the first on, up to any that makes a benchmark of their curves."""
    for depth in range(1, len(chain)):
        if origin_of(chain, depth).owner != origin_of(chain, 0).owner or chain[depth].get("claims"):
            return depth
    return len(chain)


def _means_the_same(copy: _Copy, original: Result, runner: Runner) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trial.toml")
        write_new(copy.files(path, path.with_suffix(".xlsx")))
        try:
            return _meaning(runner.run(read_chain(path), factors_only=True)) == _meaning(original)
        except InputError:
            return False


def _meaning(result: Result) -> object:
    """Every figure, with its cost level, its steps and its owner, and how many published ones fail to tie out."""
    figures = result.to_dict()
    failures = sum(len(tied.failures) for tied in result._review.tie_outs)
    return figures["tables"], figures["filing"], figures["overall"], failures
