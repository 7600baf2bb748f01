"""What a sentence is about: which tables or limits, whether they are all, and whether they are one or many."""

from collections.abc import Sized
from typing import Any

from ilfkit.plugin_api.cover import Pair

_MOST_PAIRS_LISTED = 6


def among(tables: list[dict[str, Any]]) -> dict[str, Any]:
    """Sort tables by kind. A template passes them in, since a company's may have set `tables` anew."""

    def having(key: str, wanted: bool = True) -> list[dict[str, Any]]:
        return [table for table in tables if bool(table[key]) == wanted]

    steps = {step for table in tables for step in table["steps"]}
    return {
        **{key: having(key) for key in ("estimated", "only_factors", "from_experience", "multistate", "capped")},
        "several": len(tables) > 1,
        "declared": having("estimated", False),
        "priced": having("only_factors", False),
        "apart": having("from_experience", False),
        "unfitted": having("fitted", False),
        "class_rated": having("composite_rated", False),
        "departing": having("departures"),
        "excepted": having("exceptions"),
        "averaged": [table for table in tables if table["average"]["selected"] is not None],
        "changed": [table for table in tables if table["average"]["selected_change"] is not None],
        "by_step": {step: [table for table in tables if step in table["steps"]] for step in steps},
    }


def agree(some: Sized, singular: str, plural: str = "") -> str:
    return (plural or singular + "s") if len(some) > 1 else singular


def only_some(some: Sized, every: Sized) -> bool:
    return len(some) < len(every)


def best_told_as(limits: list[Any], rows: list[dict[str, Any]]) -> str:
    """Return "count" for many pairs, "range" for an unbroken run of single limits, or else "list"."""
    if len(limits) <= 2:
        return "list"
    if isinstance(limits[0], Pair):
        return "count" if len(limits) > _MOST_PAIRS_LISTED else "list"
    run = [row["limit"] for row in rows if limits[0] <= row["limit"] <= limits[-1]]
    return "range" if limits == run else "list"
