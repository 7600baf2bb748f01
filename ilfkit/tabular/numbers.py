"""Numbers as people write them."""

import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.cells import BAD, BLANKS, Convention, distinct

#: Follows a true number that has to travel as text. With an exponent, its point can only be a decimal mark.
EXACT = "e0"

_MONEY = r"us\$|usd|[$€£]"
_PARTS = r"^(?<sign>[-+(]?) ?(?<body>[0-9.,' ]*[0-9][.,]?) ?(?<power>e[-+]?[0-9]{1,3}|k|mm?)? ?(?<close>[-)]?)$"


def decimal_mark(declared: str | None, remedy: str) -> Convention:
    return Convention("decimal mark", remedy, declared or ".", declared is not None)


def is_point(mark: Convention) -> bool:
    """Whether the decimal mark is known to be a point."""
    return mark.known and mark.choice == "."


def read_numbers(cells: pl.Series, mark: Convention, label: str, lines: Indices, commas: bool) -> Array:
    """NaN for a blank, BAD for nonsense, and infinity for "Unlimited"."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64).to_numpy()
    cells = cells.cast(pl.String)
    plain = cells.cast(pl.Float64, strict=False)
    if plain.null_count() == cells.null_count() and plain.is_finite().all() and _points_are_settled(cells, mark):
        return plain.to_numpy()
    odd = cells.is_not_null() & ~plain.is_finite().fill_null(False)
    if not is_point(mark):
        pointed = cells.str.contains(".", literal=True).fill_null(False)
        sample = pointed.arg_true().head(20).to_numpy()  # usually enough to spare the rest a close look
        _spelled(cells.gather(sample), mark, label, lines[sample], commas)
        if not is_point(mark):
            odd |= pointed
    values = plain.to_numpy(writable=True)
    rows = odd.arg_true().to_numpy()
    values[rows] = _spelled(cells.gather(rows), mark, label, lines[rows], commas)
    return values


def _points_are_settled(cells: pl.Series, mark: Convention) -> bool:
    return is_point(mark) or not cells.str.contains(".", literal=True).any()


def _written_with(mark: str) -> pl.Expr:
    """The number, if the text is one when this is the decimal mark."""
    other, body = "," if mark == "." else ".", pl.col("body")
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}([{part}][0-9]{{3}})+" for part in (other, " ", "'"))
    whole = pl.when(pl.col("power").str.starts_with("e")).then(body.str.contains(rf"^[0-9]*([{mark}][0-9]*)?$"))
    fits = whole.otherwise(body.str.contains(rf"^([0-9]*|{grouped})([{mark}][0-9]*)?$"))
    digits = body.str.replace_all(f"[{other} ']", "").str.replace(mark, ".", literal=True)
    power = pl.col("power").replace({"k": "e3", "m": "e6", "mm": "e6"})
    return pl.when(fits).then((digits + power).cast(pl.Float64, strict=False))


def _spelled(cells: pl.Series, mark: Convention, label: str, lines: Indices, commas: bool) -> Array:
    if cells.is_empty():
        return np.empty(0)
    texts, codes = distinct(cells)
    text, signs = pl.col("text"), pl.col("sign") + pl.col("close")
    tidy = text.str.replace_many(["−", "–", "’"], ["-", "-", "'"]).str.replace_all(r"\s+", " ").str.to_lowercase()
    found = (
        pl.LazyFrame({"text": texts})
        .with_columns(tidy.str.strip_chars().str.strip_prefix("'"), dollars=text.str.contains("$", literal=True))
        .with_columns(bare=text.str.replace(_MONEY, "").str.strip_chars())
        .with_columns(parts=pl.col("bare").str.extract_groups(_PARTS))
        .unnest("parts")
        .with_columns(pl.col("power").fill_null(""))
        .select(
            "dollars",
            point=_written_with("."),
            comma=_written_with(","),
            scientific=pl.col("power").str.starts_with("e"),
            has_comma=text.str.contains(",", literal=True),
            sign=signs.replace_strict({"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}, default=None),
            word=pl.when(text.is_in(BLANKS))
            .then(np.nan)
            .when(text.is_in(["unlimited", "no limit", "inf", "infinity"]))
            .then(np.inf)
            .when(pl.col("bare") == "-")  # the accounting format's zero
            .then(0.0)
            .otherwise(BAD),
        )
        .collect()
    )
    point, comma = ((found[name] * found["sign"]).to_numpy() for name in ("point", "comma"))
    by_point, by_comma, scientific = np.isfinite(point), np.isfinite(comma), found["scientific"].to_numpy()

    def first(which: Array) -> tuple[int, str] | None:
        rows = np.flatnonzero(which[codes])
        return (int(lines[rows[0]]), cells[int(rows[0])]) if len(rows) else None

    for choice, only in ((".", by_point & ~by_comma), (",", by_comma & ~by_point)):
        if place := first(only & ~scientific):
            mark.witness(choice, label, *place)
    either = by_point & by_comma & (point != comma)
    if not mark.known and either.any():
        thousands = found["has_comma"].to_numpy() & (commas | found["dollars"].to_numpy())
        mark.guessed, mark.doubt = True, mark.doubt or first(either & ~thousands)
    chosen = np.where(scientific, np.fmax(point, comma), point if mark.choice == "." else comma)
    return np.where(np.isfinite(chosen), chosen, found["word"].to_numpy())[codes]
