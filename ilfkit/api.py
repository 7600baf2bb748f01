"""The commands, for Python."""

import numbers
import os
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ilfkit import size_limits
from ilfkit.config.dicts import read_dict
from ilfkit.config.limits import to_limit
from ilfkit.config.scalars import Unfit, to_number
from ilfkit.config.source import Node
from ilfkit.inheritance.parents import chain_of, read_chain
from ilfkit.models.python_classes import with_classes
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import refuse, suggest
from ilfkit.plugin_api.options import Option
from ilfkit.plugin_api.plain import plain
from ilfkit.pricing.factors import PricedTable, require_same_models
from ilfkit.pricing.quotes import price_cover
from ilfkit.pricing.review import Review
from ilfkit.result import Result
from ilfkit.runner import Runner
from ilfkit.text import fold

if TYPE_CHECKING:
    import polars

FORMATS = ("pdf", "html", "md", "docx", "xlsx", "csv", "json")

PathLike = str | os.PathLike[str]
AnyFiling = PathLike | Mapping[str, Any] | Result
Amount = float | str


def run(
    filing: PathLike | Mapping[str, Any],
    *,
    plugins: Iterable[PathLike | type] = (),
    claims: object = None,
    book: object = None,
) -> Result:
    """Compute a filing, and return its Result. Bad input raises InputError.

    Args:
        filing: The path of a TOML file, the name of a shipped filing, or a dict with a filing's keys.
        plugins: The paths of plugin files, or model classes that the filing names.
        claims: A polars or pandas DataFrame, in place of the filing's claim files.
        book: A DataFrame of the policies in force, in place of the filing's file of them.
    """
    given: list[Any] = list(plugins) if _is_list(plugins) else [plugins]
    files = [_plugin_file(plugin) for plugin in given if not isinstance(plugin, type)]
    classes = [plugin for plugin in given if isinstance(plugin, type)]
    if book is not None and not (hasattr(book, "shape") and hasattr(book, "columns")):
        remedy = "Pass a polars or pandas DataFrame. A file is named in the filing, under [book]."
        raise refuse(f"the book is given as a {type(book).__name__}", remedy)
    chain = _chain(filing)
    registry, unused = with_classes(load_registry(files), classes, chain)
    for caution in unused:
        warnings.warn(caution, stacklevel=2)
    return Runner(registry, claims_frame=claims, book_frame=book).run(chain)


def _chain(filing: object) -> list[Node]:
    if isinstance(filing, Mapping):
        return chain_of(read_dict(filing))
    if not isinstance(filing, str | os.PathLike):
        raise refuse(f"a filing is given as a {type(filing).__name__}", "Give the path of one filing, or a dict.")
    return read_chain(filing)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _plugin_file(given: object) -> PathLike:
    if not isinstance(given, str | os.PathLike):
        remedy = "Give the path of a plugin's file, or a model's class itself. Its options go in the filing."
        raise refuse(f"a plugin is given as a {type(given).__name__}", remedy)
    return given


def _result(filing: AnyFiling) -> Result:
    if not isinstance(filing, Result):
        return run(filing)
    for table in filing._review.tables.values():
        require_same_models(filing._review.filing, table)
    return filing


def build(*filings: AnyFiling, out: PathLike = "out", formats: Collection[str] = FORMATS) -> list[Path]:
    """Write the documents of one or more filings, and return their paths.

    Args:
        filings: Each is a Result, or anything that `run` takes as a filing.
        out: The folder in which each filing gets a folder of its own.
        formats: The kinds of file to write.
    """
    paths, cautions = write_documents([_result(filing) for filing in filings], Path(out), chosen_formats(formats))
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return paths


def chosen_formats(formats: Collection[str]) -> list[str]:
    if isinstance(formats, str):
        formats = formats.split(",")
    names = [name.strip().lower() for name in formats]
    for name in names:
        if name not in FORMATS:
            raise refuse(f'unknown format "{name}"', suggest(name, FORMATS, "formats"))
    return names


def write_documents(results: Sequence[Result], out: Path, formats: Collection[str]) -> tuple[list[Path], list[str]]:
    from ilfkit.documents.building import build_documents  # only this command needs their libraries

    return build_documents([result._review for result in results], out, formats)


def compare(a: AnyFiling, b: AnyFiling) -> dict[str, Any]:
    """Return a dict of the inputs and factors that differ, their weighted effect and each component's part of it.

    Args:
        a: The filing or Result to start from. Its weights are used.
        b: The filing or Result that it is compared with.
    """
    from ilfkit.analysis.comparison import compare_reviews  # only this command needs it

    comparison = compare_reviews(_result(a)._review, _result(b)._review)
    tables = {}
    for key, effect in comparison.table_effects.items():
        rows = _side_by_side(comparison.a.tables[key], comparison.b.tables[key])
        tables[key] = {"rows": rows, "effect": effect}
    return {
        "inputs": [difference._asdict() for difference in comparison.differences],
        "tables": tables,
        "effect": comparison.effect,
        "parts": plain(comparison.parts, json=True),
        "selected_effect": comparison.selected_effect,
        "warnings": list(comparison.warnings),
    }


def _side_by_side(a: PricedTable, b: PricedTable) -> list[dict[str, Any]]:
    rows = []
    for limit, old in a.rows.items():
        if limit in b.rows:
            new = b.rows[limit]
            change = new.unrounded / old.unrounded - 1
            rows.append({**limit.limits_by_key, "a": old.selected, "b": new.selected, "change": change})
    return rows


def price(
    filing: AnyFiling,
    *,
    limit: Amount | Iterable[Amount],
    table: str | None = None,
    attachment: Amount | Iterable[Amount] = 0,
    deductible: Amount | Iterable[Amount] = 0,
) -> Any:
    """Price a limit, an excess layer or a deductible, and return a dict. If any amount is a list, so is the answer.

    Args:
        filing: A Result, or anything that `run` takes as a filing.
        limit: Dollars, text like "4M", or a pair like "1M/2M".
        table: The table's key or name. A filing with one table needs none.
        attachment: The size of claim above which an excess layer starts to pay.
        deductible: The deductible, on the filing's terms for deductibles.
    """
    review = _result(filing)._review
    key = table_key(review, table)
    given: dict[str, Any] = {"limit": limit, "attachment": attachment, "deductible": deductible}
    lists = {name: list(value) for name, value in given.items() if _is_list(value)}
    if not lists:
        return _price_one(review, key, **given)
    if len({len(values) for values in lists.values()}) > 1:
        raise refuse(f"the lists {', '.join(lists)} differ in length", "Give one value, or one for each cover.")
    prices = []
    for values in zip(*lists.values(), strict=True):
        cover = given | dict(zip(lists, values, strict=True))
        prices.append(_price_one(review, key, **cover))
    return prices


def _price_one(review: Review, table: str, limit: Any, attachment: Any, deductible: Any) -> Any:
    is_pair = isinstance(limit, str) and "/" in limit
    cover = _read("limit", limit, to_limit) if is_pair else Cover(_read("limit", limit, _dollars))
    cover = cover._replace(attachment=_read("attachment", attachment, _dollars))
    cover = cover._replace(deductible=_read("deductible", deductible, _dollars))
    if cover.attachment and cover.deductible:
        raise refuse("a cover has both an attachment and a deductible", "Give one of them.")
    return plain(price_cover(review, table, cover), json=True)


def _dollars(value: Any) -> float:
    return to_number(plain(value), Option(minimum=0, maximum=size_limits.DOLLARS, unit="dollars"), whole=False)


def _read(name: str, value: Any, reader: Callable[[Any], Any]) -> Any:
    try:
        return reader(value)
    except Unfit as unfit:
        message, remedy = unfit.args
        raise refuse(f"{name}: {message}", remedy) from None


def table_key(review: Review, name: str | None) -> str:
    tables = review.filing.tables
    if not isinstance(name, str | None):
        raise refuse(f"the table is given as a {type(name).__name__}", "Name one table at a time.")
    if name is None and len(tables) == 1:
        return next(iter(tables))
    if name is not None and name in tables:
        return name
    wanted = fold(name or "")
    matches = [key for key, table in tables.items() if wanted in (fold(key), fold(table.name), fold(table.short_name))]
    if len(matches) != 1:
        message = f'no one table is called "{name}"' if name else "no table is named"
        raise refuse(message, suggest(name or "", tables, "tables"), review.filing.source.label)
    return matches[0]


def simulate(
    filing: AnyFiling,
    *,
    claims: int,
    seed: int = 1,
    table: str | None = None,
    unclassified: float = 0.1,
    excess: float = 0.2,
    valuations: int | None = None,
) -> "polars.DataFrame":
    """Draw made-up claims from a filing's curves, and return them as a DataFrame. Larger claims settle later.

    Args:
        filing: A Result, or anything that `run` takes as a filing.
        claims: How many claims to draw.
        seed: The same seed gives the same claims.
        table: The one table to draw from, if not all of them.
        unclassified: The share of claims whose table is left blank.
        excess: The share of policies that are excess.
        valuations: Gives a loss run with open claims and reserves, valued at each of the last so many year ends.
            `claims` is then the number reported by the last of them, and a claim has a row for each valuation.
    """
    import polars

    review = _result(filing)._review
    return polars.concat(draw_claims(review, claims, seed, table, unclassified, excess, valuations))


def draw_claims(
    review: Review,
    claims: int,
    seed: int,
    table: str | None,
    unclassified: float,
    excess: float,
    valuations: int | None,
) -> Iterable["polars.DataFrame"]:
    from ilfkit.analysis import simulated_business, simulated_loss_run, simulation  # polars is slow to import

    if not (_is_whole(claims) and _is_whole(seed)):
        raise refuse("claims and seed must be whole numbers", "Say how many claims to draw, as in claims=1000.")
    for share in (unclassified, excess):
        if not isinstance(share, numbers.Real):
            raise refuse(f"a share is given as a {type(share).__name__}", "Give a fraction, as in excess=0.2.")
    if claims < 1 or seed < 0 or not (0 <= unclassified < 1 and 0 <= excess < 1):
        remedy = "Ask for at least one claim, a seed of 0 or more, and shares from 0 to below 1."
        raise refuse("these claims can't be simulated", remedy)
    if valuations is not None and not (_is_whole(valuations) and valuations >= 1):
        raise refuse(
            "valuations must be a whole number, of 1 or more", "Say at how many year ends to value the claims."
        )
    key = table_key(review, table) if table else None
    business = simulated_business.business_of(review, key, unclassified, excess)
    if valuations is None:
        return simulation.settled_claims(business, int(claims), int(seed))
    return simulated_loss_run.loss_run(business, int(claims), int(seed), int(valuations))


def _is_whole(number: object) -> bool:
    return isinstance(number, numbers.Real) and float(number).is_integer()
