"""A limit of two parts: occurrence/aggregate, or person/accident."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar


class Pair(NamedTuple):
    #: For each occurrence, or each person.
    limit: int
    #: For all of a policy's occurrences, or all of an accident's persons.
    aggregate: int

    def __format__(self, number_format: str) -> str:
        return f"{self.limit:{number_format}}/{self.aggregate:{number_format}}"

    def __str__(self) -> str:
        return format(self)


#: All the limits of one filing are of one kind.
Limit = int | Pair
Amount = TypeVar("Amount", bound=float)


def first_of(limit: Amount | Pair) -> Amount | int:
    return limit.limit if isinstance(limit, Pair) else limit


def aggregate_of(limit: float | Pair) -> int | None:
    return limit.aggregate if isinstance(limit, Pair) else None


def both_limits(limit: float | Pair) -> dict[str, float | None]:
    """Under their keys in a result."""
    return {"limit": first_of(limit), "aggregate": aggregate_of(limit)}


def first_limits(limits: Iterable[Limit]) -> list[int]:
    """Each once, rising."""
    return sorted({first_of(limit) for limit in limits})


def only_pairs(limits: Iterable[Limit]) -> list[Pair]:
    return [limit for limit in limits if isinstance(limit, Pair)]


def by_first_limit(weights: Mapping[Limit, float]) -> dict[int, float]:
    totals: dict[int, float] = {}
    for limit, weight in weights.items():
        totals[first_of(limit)] = totals.get(first_of(limit), 0.0) + weight
    return totals


def is_within(lower: Limit, higher: Limit) -> bool:
    """Whether neither limit of the one is above the other's."""
    return first_of(lower) <= first_of(higher) and (aggregate_of(lower) or 0) <= (aggregate_of(higher) or 0)


def highest_pairs(limits: Iterable[Limit]) -> dict[int, Limit]:
    """By first limit, the pair with the highest aggregate. A single limit stands for itself."""
    return {first_of(limit): limit for limit in sorted(limits)}
