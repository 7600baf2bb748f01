"""Reads the JSON result."""

import pytest

FIGURES_OF_A_TABLE = ("weight", "limit_weights", "rows", "average", "deductibles", "inconsistent_limits")
FIGURES_OF_A_FILING = ("overall", "impact", "sensitivity")


def limit_of(row):
    """Return the row's limit as a filing spells it."""
    if row["aggregate"] is None:
        return row["limit"]
    return f"{row['limit']}/{row['aggregate']}"


def figures(result):
    """Return every figure that is filed, by its path. What says where a figure came from is left out."""
    kept = {key: result[key] for key in FIGURES_OF_A_FILING}
    for key, table in result["tables"].items():
        kept[key] = {name: table[name] for name in FIGURES_OF_A_TABLE}
    return by_path(kept)


def by_path(value, path=""):
    """Return nested dicts and lists as one dict, so that a failure names the values that differ."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value}
    leaves = {}
    for key, each in value.items():
        leaves |= by_path(each, f"{path}/{key}")
    return leaves


def column(result, name):
    """Return one figure of every row, by table and limit."""
    return {(key, limit_of(row)): row[name] for key, table in result["tables"].items() for row in table["rows"]}


def finding_codes(result):
    return sorted((finding["code"], finding["tables"]) for finding in result["findings"])


def same(expected):
    """Equal, but for the order of floating-point operations."""
    if isinstance(expected, dict):
        return {key: same(value) for key, value in expected.items()}
    if isinstance(expected, list):
        return [same(value) for value in expected]
    if isinstance(expected, float):
        return pytest.approx(expected, rel=1e-9, abs=1e-12)
    return expected
