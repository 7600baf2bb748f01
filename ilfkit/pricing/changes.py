"""Averages of factors, and their changes from the current ones."""

from collections.abc import Iterable, Sequence

import attrs

from ilfkit.plugin_api.numerics import rounded

CHANGE_DECIMALS = 3


@attrs.frozen(repr=False, kw_only=True)
class Factors:
    """One limit's factors, or an average of them."""

    current: float | None
    indicated: float | None
    selected: float | None
    #: Without risk load.
    unloaded: float | None

    @property
    def indicated_change(self) -> float | None:
        return change(self.current, self.indicated)

    @property
    def selected_change(self) -> float | None:
        return change(self.current, self.selected)

    @property
    def remaining_change(self) -> float | None:
        """What selection leaves for a later filing."""
        return change(self.selected, self.indicated)

    @property
    def risk_load_share(self) -> float | None:
        return change(self.unloaded, self.indicated)


def change(old: float | None, new: float | None) -> float | None:
    if not old or new is None:
        return None
    return rounded(new / old - 1, CHANGE_DECIMALS)


def average(weighted: Iterable[tuple[float | None, Factors]], decimals: int) -> Factors:
    """Weighted sums of rounded factors, with one decimal more than theirs."""
    terms = [(weight, factors) for weight, factors in weighted if weight != 0]
    weights = [weight for weight, _ in terms]
    return Factors(
        current=_weighted_sum(weights, [factors.current for _, factors in terms], decimals + 1),
        indicated=_weighted_sum(weights, [factors.indicated for _, factors in terms], decimals + 1),
        selected=_weighted_sum(weights, [factors.selected for _, factors in terms], decimals + 1),
        unloaded=_weighted_sum(weights, [factors.unloaded for _, factors in terms], decimals + 1),
    )


def _weighted_sum(weights: Sequence[float | None], factors: Sequence[float | None], decimals: int) -> float | None:
    """None if there are no terms, or one of them is unknown."""
    if not weights:
        return None
    total = 0.0
    for weight, factor in zip(weights, factors, strict=True):
        if weight is None or factor is None:
            return None
        total += weight * factor
    return rounded(total, decimals)
