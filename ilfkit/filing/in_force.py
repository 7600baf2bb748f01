"""The filing that another replaces, as its JSON result gives it."""

import datetime
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ilfkit import size_limits
from ilfkit.config.sections import FORMAT, Deductibles, Limits, Prior
from ilfkit.config.source import Node
from ilfkit.plugin_api.components import ESTIMATION, KINDS
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.text import decode


@attrs.frozen(repr=False, kw_only=True)
class InForce:
    prior: Prior
    #: Whose filing it is, and when it was issued, if the result says.
    owner: str | None
    issued: datetime.date | None
    state: str | None
    basic_limit: Cover
    pairs: str | None
    #: Each table's selected factors, with and without a deductible.
    factors: Mapping[str, Mapping[Cover, float]]
    deductible_terms: Deductibles
    manual_limits: tuple[Cover, ...]
    methods: Mapping[str, Mapping[str, str]]
    #: The SHA-256 of each file that they came from, with its name.
    files: tuple[tuple[str, str], ...]
    #: The SHA-256 of each file that it was computed from, even where it is read from a stored result.
    inputs: frozenset[str]

    def has_basis_of(self, limits: Limits) -> bool:
        """Whether its factors are on the same basic limit and the same kind of limits, and so can be current ones."""
        return self.basic_limit == limits.basic and self.pairs == limits.pairs

    @property
    def computed(self) -> bool:
        """Whether it is more than a list of factors."""
        return any(self.methods.values())


def method_of(table: Mapping[str, Any]) -> dict[str, str]:
    """How a table of a JSON result was made: where its curve came from, and the model of each step that ran."""
    components = table.get("components")
    if not components:
        return {}
    is_estimated = bool(table.get("empirical"))
    method = {"curve": "estimated" if is_estimated else "declared"}
    if table.get("blended"):
        method["curve"] = "blended"
    if table.get("projection"):
        method["projection"] = "by trend"
    if is_estimated:
        method["survival"] = KINDS["survival"].default  # the first release had no other, and so names none
    for kind, component in components.items():
        if (is_estimated or kind not in ESTIMATION) and component["model"] != "none":
            method[kind] = str(component["model"])
    return method


def in_force_from(result: Mapping[str, Any], name: str) -> InForce:
    """`name` stands in for a designation that the result lacks."""
    filing = result["filing"]
    prior = Prior(
        designation=str(filing["designation"] or name),
        implemented=_date(filing["effective"]),
        indicated_change=_change(result["overall"]["indicated_change"]),
        selected_change=_change(result["overall"]["selected_change"]),
    )
    factors = {}
    # A result of the first release lacks the keys that are read with `get`.
    for key, table in result["tables"].items():
        factors[key] = {_limit_of(row): _factor(row["selected"]) for row in table["rows"]}
        factors[key] |= {_limit_of(row): _factor(row["factor"]) for row in table.get("deductibles") or ()}
    owner = filing.get("owner") or filing["publisher"]
    every_limit = {cover.ground_up for by_cover in factors.values() for cover in by_cover}
    return InForce(
        prior=prior,
        owner=owner and str(owner),
        issued=_date(filing.get("issued")),
        manual_limits=tuple(sorted(map(_listed_limit, filing.get("manual_limits") or every_limit))),
        methods={key: method_of(table) for key, table in result["tables"].items()},
        state=filing["state"] and str(filing["state"]),
        basic_limit=Cover(int(filing["basic_limit"]), int(filing.get("basic_aggregate") or 0)),
        pairs=filing.get("pairs") and str(filing["pairs"]),
        factors=factors,
        deductible_terms=_deductible_terms(filing.get("deductibles")),
        files=tuple((str(file["name"]), str(file["sha256"])) for file in result["files"]),
        inputs=frozenset(str(file["sha256"]) for file in result["files"]),
    )


def _deductible_terms(terms: Mapping[str, Any] | None) -> Deductibles:
    if not terms:
        return Deductibles()
    return Deductibles(
        amounts=tuple(map(int, terms["amounts"])),
        limit_applies="after" if terms["limit_applies"] == "after" else "before",
        alae="reduced" if terms["alae"] == "reduced" else "full",
    )


def _limit_of(row: Mapping[str, Any]) -> Cover:
    return Cover(int(row["limit"]), int(row.get("aggregate") or 0), int(row.get("deductible", 0)))


def _listed_limit(value: object) -> Cover:
    """From a number, or from a pair as JSON spells it: "1000000/2000000"."""
    first, _, aggregate = str(value).partition("/")
    return Cover(int(first), int(aggregate or 0))


def _date(text: Any) -> datetime.date | None:
    return datetime.date.fromisoformat(text) if text else None


def _factor(value: Any) -> float:
    if type(value) not in (int, float) or not 0 < value <= 1000:
        raise ValueError(f"{value!r} isn't a factor")
    return float(value)


def _change(value: Any) -> float | None:
    if value is not None and not -1 < value < 1000:
        raise ValueError(f"{value!r} isn't a change")
    return None if value is None else float(value)


def read_in_force(path: Path, link: Node) -> InForce:
    """From a stored result.json."""
    remedy = "Name a result.json as `ilfkit build` wrote it, or the filing's TOML file."
    try:
        with path.open("rb") as file:
            data = file.read(size_limits.RESULT_BYTES + 1)
        if len(data) > size_limits.RESULT_BYTES:
            raise ValueError(f"it is larger than the limit of {size_limits.RESULT_BYTES:,} bytes")
        result = json.loads(decode(data))
        if result["format"] > FORMAT:
            message = f"{path} is format {result['format']}, and this ilfkit reads up to format {FORMAT}"
            raise InputError(link.problem(message, "Upgrade ilfkit."))
        in_force = in_force_from(result, name=path.resolve().parent.name if path.stem == "result" else path.stem)
    except OSError as error:
        raise InputError(link.problem(f"{path} can't be read: {error.strerror}", remedy)) from error
    except KeyError as error:
        raise InputError(link.problem(f"{path} isn't a result: it lacks {error}", remedy)) from error
    except ValueError as error:
        raise InputError(link.problem(f"{path} isn't a result: {error}", remedy)) from error
    except (TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(link.problem(f"{path} isn't laid out as a result", remedy)) from error
    return attrs.evolve(in_force, files=((path.name, hashlib.sha256(data).hexdigest()),))
