"""Numbers as people write them."""

from decimal import Decimal

import numpy as np
import polars as pl

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices
from ilfkit.tabular.cells import BAD, BLANKS, Convention, distinct, first_cell

#: Follows a true number that has to travel as text. With an exponent, its point can only be a decimal mark.
EXACT = "e0"
#: Excel shows no more, so what lies beyond is the noise of its arithmetic.
_EXCEL_DIGITS = 15

_MONEY = r"us\$|usd|[$€£]"
_PARTS = r"^(?<sign>[-+(]?) ?(?<body>[0-9.,' ]*[0-9][.,]?) ?(?<power>e[-+]?[0-9]{1,3}|k|mm?)? ?(?<close>[-)]?)$"
_SIGNS = {"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}
_POWERS = {"k": "e3", "m": "e6", "mm": "e6"}
_UNLIMITED = ("unlimited", "no limit", "inf", "infinity")


def decimal_mark(declared: str | None, remedy: str) -> Convention:
    return Convention("decimal", "decimal mark", remedy, declared or ".", declared is not None)


def _is_point(mark: Convention) -> bool:
    """Whether the decimal mark is known to be a point."""
    return mark.known and mark.choice == "."


def as_excel_shows(number: float) -> float:
    rounded = float(f"{number:.{_EXCEL_DIGITS}g}")
    return int(rounded) if rounded.is_integer() else rounded


def cell_text(value: object) -> str:
    """A cell of a mixed column. A true number must leave no doubt about its decimal mark."""
    if isinstance(value, bytes):
        return _decoded(value)
    text = f"{value:f}" if isinstance(value, Decimal) else str(value)
    is_number = not isinstance(value, str) and text.replace(".", "").lstrip("-").isdecimal()
    if not is_number or "." not in text:
        return text
    if text.endswith(".0"):
        return text.removesuffix(".0")
    return text + EXACT


def _decoded(value: bytes) -> str:
    """Some programs store text as bytes. Others, such as a UUID's, only need to be told apart."""
    return value.decode() if value.isascii() and value.decode().isprintable() else value.hex()


def read_numbers(cells: pl.Series, mark: Convention, label: str, lines: Indices, commas: bool) -> Array:
    """NaN for a blank, BAD for nonsense, and infinity for "Unlimited"."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64).to_numpy()
    cells = cells.cast(pl.String)
    plain = cells.cast(pl.Float64, strict=False)
    needs_care = cells.is_not_null() & ~plain.is_finite().fill_null(False)
    if not _is_point(mark):
        pointed = cells.str.contains(".", literal=True).fill_null(False)
        sample = pointed.arg_true().head(20).to_numpy()  # usually enough to spare the rest a close look
        _spelled(cells.gather(sample), mark, label, lines[sample], commas)
        if not _is_point(mark):
            needs_care |= pointed
    values = plain.to_numpy(writable=True)
    rows = needs_care.arg_true().to_numpy()
    values[rows] = _spelled(cells.gather(rows), mark, label, lines[rows], commas)
    return values


def _spelled(cells: pl.Series, mark: Convention, label: str, lines: Indices, commas: bool) -> Array:
    """Reads each text both ways, and learns the decimal mark from those that make sense in only one."""
    if cells.is_empty():
        return np.empty(0)
    texts, text_of_row = distinct(cells)
    readings = readings_of(texts)
    with_point = readings["with_point"].to_numpy()
    with_comma = readings["with_comma"].to_numpy()
    scientific = readings["scientific"].to_numpy()
    point_fits = np.isfinite(with_point)
    comma_fits = np.isfinite(with_comma)

    for choice, only_fit in ((".", point_fits & ~comma_fits), (",", comma_fits & ~point_fits)):
        is_proof = only_fit & ~scientific
        mark.witness(choice, label, first_cell(cells, lines, is_proof[text_of_row]))
    ambiguous = point_fits & comma_fits & (with_point != with_comma)
    if not mark.known and ambiguous.any():
        # 1,234 is safely a thousand and more, if it has a dollar sign or commas part the fields.
        thousands = readings["has_comma"].to_numpy() & (commas | readings["has_dollar"].to_numpy())
        mark.guess(first_cell(cells, lines, (ambiguous & ~thousands)[text_of_row]))

    values = with_point if mark.choice == "." else with_comma
    values = np.where(scientific, np.fmax(with_point, with_comma), values)  # either mark is then a decimal one
    values = np.where(np.isfinite(values), values, readings["as_word"].to_numpy())
    return np.asarray(values[text_of_row])


def readings_of(texts: pl.Series) -> pl.DataFrame:
    """What each text is with either decimal mark and as a word, and the clues to which is meant."""
    text = pl.col("text")
    tidied = text.str.replace_many(["−", "–", "’"], ["-", "-", "'"]).str.replace_all(r"\s+", " ")
    tidied = tidied.str.to_lowercase().str.strip_chars().str.strip_prefix("'")
    sign = (pl.col("sign") + pl.col("close")).replace_strict(_SIGNS, default=None)
    as_word = (
        pl.when(text.is_in(BLANKS))
        .then(np.nan)
        .when(text.is_in(_UNLIMITED))
        .then(np.inf)
        .when(pl.col("bare") == "-")  # the accounting format's zero
        .then(0.0)
        .otherwise(BAD)
    )
    return (
        pl.LazyFrame({"text": texts})
        .with_columns(text=tidied)
        .with_columns(bare=text.str.replace(_MONEY, "").str.strip_chars())
        .with_columns(parts=pl.col("bare").str.extract_groups(_PARTS))
        .unnest("parts")
        .with_columns(pl.col("power").fill_null(""), sign=sign)
        .select(
            with_point=_written_with(".") * pl.col("sign"),
            with_comma=_written_with(",") * pl.col("sign"),
            as_word=as_word,
            scientific=pl.col("power").str.starts_with("e"),
            has_comma=text.str.contains(",", literal=True),
            has_dollar=text.str.contains("$", literal=True),
        )
        .collect()
    )


def _written_with(mark: str) -> pl.Expr:
    """The number without its sign, if the text is one when this is the decimal mark."""
    other_mark = "," if mark == "." else "."
    body = pl.col("body")
    power = pl.col("power")
    in_thousands = "|".join(rf"[1-9][0-9]{{0,2}}([{separator}][0-9]{{3}})+" for separator in (other_mark, " ", "'"))
    decimals = rf"([{mark}][0-9]*)?"
    fits = (
        pl.when(power.str.starts_with("e"))
        .then(body.str.contains(rf"^[0-9]*{decimals}$"))
        .otherwise(body.str.contains(rf"^([0-9]*|{in_thousands}){decimals}$"))
    )
    digits = body.str.replace_all(f"[{other_mark} ']", "").str.replace(mark, ".", literal=True)
    return pl.when(fits).then((digits + power.replace(_POWERS)).cast(pl.Float64, strict=False))
