"""The commands, for Python."""

import hashlib
import numbers
import os
import warnings
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ilfkit.errors import refuse, suggest
from ilfkit.filing.inherit import read_chain
from ilfkit.filing.scalars import Unfit, to_number
from ilfkit.options import Option
from ilfkit.plain import plain
from ilfkit.registry import load_registry
from ilfkit.result import Result, to_json
from ilfkit.review import compare as comparing
from ilfkit.review.covers import price_cover
from ilfkit.review.review import Review
from ilfkit.runner import Runner
from ilfkit.text import fold

if TYPE_CHECKING:
    import polars

FORMATS = ("pdf", "html", "md", "docx", "xlsx", "csv", "json")

PathLike = str | os.PathLike[str]
Amount = float | str


def run(filing: PathLike, *, plugins: Iterable[PathLike] = (), claims: object = None) -> Result:
    """Computes a filing, given by its path or shipped name. `claims` is a polars or pandas DataFrame."""
    files = list(plugins) if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]
    for role, given in (("filing", filing), *(("plugin", file) for file in files)):
        if not isinstance(given, str | os.PathLike):
            raise refuse(f"a {role} is given as a {type(given).__name__}", f"Give the path of one {role}'s file.")
    return Runner(load_registry(files), claims).run(read_chain(filing))


def _result(filing: PathLike | Result) -> Result:
    return filing if isinstance(filing, Result) else run(filing)


def build(*filings: PathLike | Result, out: PathLike = "out", formats: Collection[str] = FORMATS) -> list[Path]:
    """Writes each filing's documents to a folder of its own under `out`, and returns their paths."""
    paths, cautions = write_documents([_result(filing) for filing in filings], Path(out), chosen_formats(formats))
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return paths


def chosen_formats(formats: Collection[str]) -> list[str]:
    names = [name.strip().lower() for name in (formats.split(",") if isinstance(formats, str) else formats)]
    for name in names:
        if name not in FORMATS:
            raise refuse(f'unknown format "{name}"', suggest(name, FORMATS, "formats"))
    return names


def write_documents(results: Sequence[Result], out: Path, formats: Collection[str]) -> tuple[list[Path], list[str]]:
    from ilfkit.documents.render import render, render_index  # only this command needs their libraries
    from ilfkit.output import Build, write_build

    builds, cautions = [], []
    for result in results:
        filing, (files, found) = result._review.filing, render(result, formats)
        source, digest = filing.chain[-1].source, hashlib.sha256(to_json(result).encode()).hexdigest()
        builds.append(Build(filing.stem, source.path, source.sha256, digest, files))
        cautions += found
    paths, found = write_build(out, builds, render_index(results, formats) if len(results) > 1 else None)
    return paths, [*cautions, *found]


def compare(a: PathLike | Result, b: PathLike | Result) -> dict[str, Any]:
    """What differs from A to B: inputs, factors, the weighted effect and each component's part of it."""
    found = comparing.compare(_result(a)._review, _result(b)._review)
    tables = {}
    for key, effect in found.table_effects.items():
        old, new = found.a.tables[key].rows, found.b.tables[key].rows
        rows = [
            {
                "limit": limit,
                "a": row.selected,
                "b": new[limit].selected,
                "change": new[limit].unrounded / row.unrounded - 1,
            }
            for limit, row in old.items()
            if limit in new
        ]
        tables[key] = {"rows": rows, "effect": effect}
    return {
        "inputs": [{"key": key, "a": before, "b": after} for key, before, after in found.inputs],
        "tables": tables,
        "effect": found.effect,
        "parts": plain(found.parts, json=True),
        "selected_effect": found.selected_effect,
        "warnings": list(found.warnings),
    }


def price(
    filing: PathLike | Result,
    *,
    limit: Amount | Iterable[Amount],
    table: str | None = None,
    attachment: Amount | Iterable[Amount] = 0,
    deductible: Amount | Iterable[Amount] = 0,
) -> Any:
    """Prices a limit, an excess layer or a deductible as a dict. If any amount is a list, so is the answer."""
    review = _result(filing)._review
    key = table_key(review, table)
    given = {"limit": limit, "attachment": attachment, "deductible": deductible}
    lists = {
        name: list(value) for name, value in given.items() if isinstance(value, Iterable) and not isinstance(value, str)
    }
    if len(lengths := {len(values) for values in lists.values()}) > 1:
        raise refuse(f"the lists {', '.join(lists)} differ in length", "Give one value, or one for each cover.")
    prices = []
    for n in range(max(lengths, default=1)):
        top, above, less = (_amount(name, lists[name][n] if name in lists else value) for name, value in given.items())
        if above and less:
            raise refuse("a cover has both an attachment and a deductible", "Give one of them.")
        if top <= less:
            raise refuse(f"a limit of {top:,.0f} leaves no cover", "Give a limit above zero and above any deductible.")
        prices.append(plain(price_cover(review, key, top, above, less), json=True))
    return prices if lists else prices[0]


def _amount(name: str, value: Any) -> float:
    try:
        return to_number(plain(value), Option(minimum=0, maximum=10**12, unit="dollars"), whole=False)
    except Unfit as unfit:
        raise refuse(f"{name}: {unfit.args[0]}", unfit.args[1]) from None


def table_key(review: Review, name: str | None) -> str:
    tables = review.filing.tables
    if not isinstance(name, str | None):
        raise refuse(f"the table is given as a {type(name).__name__}", "Name one table at a time.")
    if name in tables or (name is None and len(tables) == 1):
        return name or next(iter(tables))
    found = [key for key, table in tables.items() if fold(name or "") in map(fold, (key, table.name, table.short_name))]
    if len(found) != 1:
        message = f'no one table is called "{name}"' if name else "no table is named"
        raise refuse(message, suggest(name or "", tables, "tables"), review.filing.chain[-1].source.label)
    return found[0]


def simulate(
    filing: PathLike | Result,
    *,
    claims: int,
    seed: int = 1,
    table: str | None = None,
    unclassified: float = 0.1,
    excess: float = 0.2,
) -> "polars.DataFrame":
    """Synthetic claims drawn from a filing's curves, in which larger claims settle later."""
    import polars

    return polars.concat(draw_claims(_result(filing)._review, claims, seed, table, unclassified, excess))


def draw_claims(
    review: Review, claims: int, seed: int, table: str | None, unclassified: float, excess: float
) -> Iterable["polars.DataFrame"]:
    from ilfkit.claims import simulate as simulating

    if not all(isinstance(number, numbers.Real) and float(number).is_integer() for number in (claims, seed)):
        raise refuse("claims and seed must be whole numbers", "Say how many claims to draw, as in claims=1000.")
    if claims < 1 or seed < 0 or not (0 <= unclassified < 1 and 0 <= excess < 1):
        remedy = "Ask for at least one claim, a seed of 0 or more, and shares from 0 to below 1."
        raise refuse("these claims can't be simulated", remedy)
    return simulating.simulate(review, int(claims), int(seed), unclassified, excess, table and table_key(review, table))
