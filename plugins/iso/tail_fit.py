"""What the shipped two-parameter tails share: the choice of a truncation point, and the fit to the layers around it."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Empirical, Option, OptionError, least_squares

from .options import Limit

#: The suggested truncation point is the highest boundary that this many claims pass, or a tenth of a small table's.
_PASSING = 100
#: The fit starts at the truncation point over this.
_REACH = 5


@attrs.frozen
class LayerTail:
    #: Each parameter's lowest, starting and highest value.
    ranges: ClassVar[Mapping[str, tuple[float, float, float]]]
    #: The parameter whose range is in multiples of the truncation point.
    in_dollars: ClassVar[str]

    truncation: Annotated[Limit | None, Option("Where the tail takes over; suggested from the claims if left out")] = (
        None
    )

    @staticmethod
    def log_survival(sizes: Array, first: float, second: float, /) -> Array:
        """Up to a constant."""
        raise NotImplementedError

    def survival(self, sizes: Array) -> Array:
        logs = self.log_survival(
            np.r_[float(self.truncation or 0), sizes], *(getattr(self, key) for key in self.ranges)
        )
        return np.asarray(np.exp(logs[1:] - logs[0]))

    @classmethod
    def fit(cls, empirical: Empirical, /, **options: Any) -> Self:
        """Maximizes the binomial likelihood of the conditional survivals, so a layer counts as its claims do."""
        point = options["truncation"] = options.get("truncation") or _suggested(empirical)
        free = [key for key in cls.ranges if options.get(key) is None]
        if not free:
            return cls(**options)
        low, high, reaching = empirical.boundaries[:-1], empirical.boundaries[1:], empirical.survival[:-1]
        used = (low >= point / _REACH) & (reaching > 0) & (empirical.claims[1:] > 0)
        passing, claims = np.clip(empirical.survival[1:][used] / reaching[used], 0, 1), empirical.claims[1:][used]
        if used.sum() < 2 or passing.min() == 1:
            remedy = 'Move it to where the claims are, declare more layers, or set model = "none".'
            raise OptionError("truncation", f"too few layers around {point:,} have claims to fit a tail to", remedy)
        edges, count = np.r_[low[used], high[used]], int(used.sum())
        ranges = [np.array(cls.ranges[key]) * (point if key == cls.in_dollars else 1) for key in free]
        lowest, start, highest = np.log(ranges).T
        observed = np.array([passing, 1 - passing])
        entropy = (observed * np.log(np.maximum(observed, 1e-300))).sum(axis=0)

        def parameters(angles: Array) -> dict[str, Any]:
            # The sine keeps each parameter within its range.
            values = np.exp(lowest + (highest - lowest) * (1 + np.sin(angles)) / 2)
            return options | dict(zip(free, values.tolist(), strict=True))

        def deviances(angles: Array) -> Array:
            logs = cls.log_survival(edges, *map(parameters(angles).__getitem__, cls.ranges))
            step = np.minimum(logs[count:] - logs[:count], -1e-12)
            loss = entropy - passing * step - observed[1] * np.log(-np.expm1(step))
            return np.asarray(np.sign(passing - np.exp(step)) * np.sqrt(claims * np.maximum(loss, 0)))

        return cls(**parameters(least_squares(deviances, np.arcsin(2 * (start - lowest) / (highest - lowest) - 1))))


def _suggested(empirical: Empirical) -> int:
    passing = np.r_[empirical.claims[1:], 0] * (empirical.survival > 0)
    enough = np.flatnonzero(passing >= min(_PASSING, empirical.claims.max() / 10))
    return int(empirical.boundaries[enough[-1] if len(enough) else 0])
