"""What a policy covers: a limit, and perhaps a second limit, a deductible or an attachment point."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Pair(NamedTuple):
    """Two limits, as plugins and templates get them. They get a single limit as a plain number."""

    limit: int
    aggregate: int

    def __format__(self, number_format: str) -> str:
        return format(Cover(*self), number_format)

    def __str__(self) -> str:
        return format(self)


class Cover(NamedTuple):
    """A part that the policy doesn't have is 0. Covers sort by their parts, in this order."""

    #: For each occurrence, or each person.
    limit: float
    #: For all of a policy's occurrences, or all of an accident's persons.
    aggregate: int = 0
    deductible: float = 0
    attachment: float = 0

    @classmethod
    def of(cls, limit: "float | Pair | Cover") -> "Cover":
        """Return the cover of a limit as a plugin gives it."""
        return cls(*limit) if isinstance(limit, tuple) else cls(limit)

    def for_plugins(self) -> float | Pair:
        """Return the limit or the limits, as plugins and templates get them."""
        return Pair(round(self.limit), self.aggregate) if self.aggregate else self.limit

    def __format__(self, number_format: str) -> str:
        words = f"{self.limit:{number_format}}"
        for joiner, part in zip(("/", " with a deductible of ", " in excess of "), self[1:], strict=True):
            if part:
                words += f"{joiner}{part:{number_format}}"
        return words

    def __str__(self) -> str:
        return format(self)

    @property
    def limits_by_key(self) -> dict[str, float | None]:
        """The two limits, as a result's "limit" and "aggregate"."""
        return {"limit": self.limit, "aggregate": self.aggregate or None}

    @property
    def ground_up(self) -> "Cover":
        """The same limits, with no deductible or attachment point."""
        return Cover(self.limit, self.aggregate)

    @property
    def bottom(self) -> float:
        """The size of claim from which the policy pays."""
        return self.deductible + self.attachment

    def top(self, limit_applies: str) -> float:
        """Return the size of claim at which the policy pays no more. A deductible may come out of the limit."""
        return self.limit + (self.bottom if limit_applies == "after" else self.attachment)

    def is_within(self, other: "Cover") -> bool:
        """Whether neither of its limits is above the other's, and both covers start at the same size."""
        return self.limit <= other.limit and self.aggregate <= other.aggregate and self[2:] == other[2:]

    def times(self, multiple: int) -> "Cover":
        return Cover(self.limit * multiple, self.aggregate * multiple, *self[2:])


def first_limits(covers: Iterable[Cover]) -> list[float]:
    """Return the limits on one claim, each once and rising."""
    return sorted({cover.limit for cover in covers})


def by_first_limit(weights: Mapping[Cover, float]) -> dict[float, float]:
    totals: dict[float, float] = {}
    for cover, weight in weights.items():
        totals[cover.limit] = totals.get(cover.limit, 0.0) + weight
    return totals


def widest_covers(covers: Iterable[Cover]) -> dict[float, Cover]:
    """Return, for each limit on one claim, the cover with the highest second limit."""
    return {cover.limit: cover for cover in sorted(covers)}
