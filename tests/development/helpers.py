"""Small loss runs, written claim by claim, and a filing in which a factor is a ratio of the claims' own LAS."""

import datetime
import itertools

import polars as pl

import ilfkit
from ilfkit.config.data_sections import NAMED_ONLY

HISTORY = {"model": "history", "neighbours": 5}
_numbers = itertools.count(1)


def year_end(year):
    return datetime.date(year, 12, 31)


def claims(how_many, year, *sizes, first_seen=None, **terms):
    """Claims of one accident year, with their incurred at each year end. Text like "500 open" is an open claim's."""
    rows = []
    for number in itertools.islice(_numbers, how_many):
        for valued, size in enumerate(sizes, first_seen or year):
            is_open = isinstance(size, str)
            amount = float(size.split()[0]) if is_open else float(size)
            amounts = {"indemnity": 0.0 if is_open else amount, "reserve": amount if is_open else 0.0}
            state = {"valued": year_end(valued), "status": "open" if is_open else "closed", **amounts}
            rows.append({"occurrence_id": str(number), "accident_year": year, **state, **terms})
    return rows


def loss_run(*groups):
    return pl.DataFrame([row for group in groups for row in group], infer_schema_length=None)


def filing(frame, **keys):
    columns = {name: name for name in frame.columns if name in NAMED_ONLY}
    plain = {kind: {"model": "none"} for kind in ("trend", "tail", "alae", "ulae", "risk_load")}
    return {
        "format": 1,
        "limits": {"basic": "100k", "exhibit": ["100k", "250k", "1M"]},
        "rounding": {"costs": 4},
        "claims": {"columns": columns},
        "development": HISTORY,
        "severity": {"model": "empirical"},
        "selection": {"model": "indicated"},
        "tables": {"book": {}},
        **plain,
        **keys,
    }


def run(frame, **keys):
    return ilfkit.run(filing(frame, **keys), claims=frame)


def table(result, key="book"):
    return result.to_dict()["tables"][key]


def year(result, accident_year, key="book"):
    [account] = [each for each in table(result, key)["development"]["years"] if each["accident_year"] == accident_year]
    return account


def las(result, key="book"):
    """The claims' own, by each boundary that they reach."""
    empirical = table(result, key)["empirical"]
    return dict(zip(empirical["boundaries"], empirical["las"], strict=True))


def factor(result, limit=1_000_000, key="book"):
    return next(row["unrounded"] for row in table(result, key)["rows"] if row["limit"] == limit)


def finding(result, code):
    [found] = [found for found in result.to_dict()["findings"] if found["code"] == code]
    return found
