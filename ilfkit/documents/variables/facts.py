"""What decides which sentences a document has, and what each is about. It is worked out from the other variables."""

from collections.abc import Sized
from types import SimpleNamespace
from typing import Any

from ilfkit.documents.numbers import formatted
from ilfkit.plugin_api.cover import Pair

_MOST_PAIRS_LISTED = 6


def wording_variables(variables: dict[str, Any]) -> dict[str, Any]:
    given = SimpleNamespace(**variables)
    facts = _changes(given) | _owners(given) | _method(given)
    return {"facts": facts, "agree": agree, "among": among, "best_told_as": best_told_as, "only_some": only_some}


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


def _as_printed(*changes: float | None) -> list[str]:
    """Changes that print alike count as one."""
    return list(dict.fromkeys(formatted(change, "+0.0%") for change in changes))


def _changes(given: SimpleNamespace) -> dict[str, Any]:
    average = (given.overall["selected_change"], given.overall["indicated_change"])
    requested = (given.impact["change"], given.impact["indicated_change"]) if given.impact else average
    with_deductible = given.deductibles["changes"] if given.deductibles else []
    return {
        "change": requested[0],
        "indicated_change": requested[1],
        "departs_from_indication": len(_as_printed(*requested)) > 1,
        "average_differs": None not in average and _as_printed(*average) != _as_printed(*requested),
        "deductible_range": _as_printed(*with_deductible[:1], *with_deductible[-1:]),
        "book_weights": given.impact and given.impact["gives_weights"],
    }


def _owners(given: SimpleNamespace) -> dict[str, Any]:
    others = [source for source in given.sources if not source["own"]]
    owners: dict[str, dict[str, None]] = {}
    for source in given.sources:
        owners.setdefault(source["key"], {})[source["words"]] = None
    others_curves = [curve for curve in given.curves if not curve["own"]]
    own_page = given.in_force and given.in_force["own"]
    return {
        "owners": owners,
        "others": others,
        "relied_on": dict.fromkeys(source["words"] for source in others),
        "claims_owner": next((source["name"] for source in others if source["key"] == "claims"), None),
        "others_curves": others_curves,
        "borrowed": [curve for curve in others_curves if not curve["is_benchmark"]],
        "page_had_rule": own_page and given.in_force["computed"],
        "page_had_deductibles": own_page and given.in_force["has_deductible_terms"],
        "page_has_publisher": given.memorandum or (given.author and "source" in given.inherited),
    }


def _method(given: SimpleNamespace) -> dict[str, Any]:
    models = {kind: component["models"] for kind, component in given.components.items()}
    estimators = models.get("survival", ["product_limit"])
    projected = [projection["tables"] for projection in given.projections]
    return {
        "loaded": "process_risk" in given.costs or "parameter_risk" in given.costs,
        "expenses": "alae" in given.costs or "ulae" in given.costs,
        "product_limit": "product_limit" in estimators,
        "other_estimators": estimators != ["product_limit"],
        "developed": given.claims and given.claims["development"],
        "by_lag": given.claims and given.claims["has_lags"] and models.get("lag") != ["none"],
        "benchmark_drawn": given.credibility and given.bootstrap and given.bootstrap["benchmark"] == "drawn",
        "level_decimals": 1 if given.bootstrap and round(given.bootstrap["level"] * 100, 6) % 1 else 0,
        "projected_as_one": len(projected) == 1 and projected == [curve["tables"] for curve in given.curves],
        "iso_ran": any(model["supplier"] == "iso" for model in given.record["models"]),
    }
