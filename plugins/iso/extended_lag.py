"""Every visible lag apart, and a run-off beyond them. This model is not ISO's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Cell, Exhibit, Finding, Grid, LagCounts, Option, OptionError, Usage, ability

from .extended_lag_fit import HIGHEST_GROWTH, HIGHEST_RATIO, fit_growth, fit_pattern

#: The run-off is followed for this many lags, of which the last holds all later ones.
_RUN_OFF_LAGS = 40

_Share = Annotated[float, Option(minimum=0, maximum=1)]
_Claims = Annotated[float, Option(minimum=0)]
_GROWTH = Option("The power of the delay with which sizes grow; fitted if left out", minimum=0, maximum=HIGHEST_GROWTH)


@attrs.frozen
class Extended:
    """Each visible lag has its own weight and sizes. Beyond them, claims get fewer and larger as at the last lags."""

    name: ClassVar[str] = "extended"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "extended_lag.md"

    shares: Annotated[tuple[_Share, ...], Option("The share of all claims at each visible lag; the rest come later")]
    ratio: Annotated[float, Option("Each later lag's claims over the one before", minimum=0, below=1)]
    late_claims: Annotated[tuple[_Claims, ...], Option("The claims seen at each of the last lags")]
    growth: Annotated[float | None, _GROWTH] = None

    def __attrs_post_init__(self) -> None:
        if sum(self.shares) > 1 + 1e-6:
            raise OptionError("shares", f"the shares sum to {sum(self.shares):.6g}", "Make them sum to 1 or less.")
        if not 0 < len(self.late_claims) < len(self.shares):
            message = f"has {len(self.late_claims)} values for {len(self.shares)} lags"
            raise OptionError("late_claims", message, "Give one for each of the last lags, from lag 2 at the earliest.")

    @property
    def share_beyond(self) -> float:
        return max(1 - sum(self.shares), 0)

    @property
    def first_late_lag(self) -> int:
        return len(self.shares) - len(self.late_claims) + 1

    @property
    def weights(self) -> list[float]:
        return [*self.shares[:-1], self.shares[-1] + self.share_beyond]

    @ability
    def late_lag_ratio(self) -> float:
        return self.ratio

    @ability
    def run_off(self) -> list[tuple[float, int, float]]:
        """Each later lag takes the claims of all the late ones, grown to its own delay."""
        years_on = np.arange(_RUN_OFF_LAGS)
        shares = self.share_beyond * self.ratio**years_on
        shares[:-1] *= 1 - self.ratio
        delays = len(self.shares) + years_on  # a lag's delay is one less than its number
        parts = []
        for lag, claims in enumerate(self.late_claims, self.first_late_lag):
            if claims > 0:
                growths = (delays / (lag - 1)) ** (self.growth or 0)
                part_shares = shares * claims / sum(self.late_claims)
                parts += [(share, lag, growth) for share, growth in zip(part_shares, growths, strict=True)]
        return parts

    @classmethod
    def fit(cls, lags: LagCounts, growth: float | None = None) -> Self:
        pattern = fit_pattern(lags)
        beyond = pattern.last_on_the_line * pattern.ratio / (1 - pattern.ratio)
        shares = pattern.expected / (pattern.expected.sum() + beyond)
        return cls(
            shares=tuple(shares.tolist()),
            ratio=pattern.ratio,
            late_claims=tuple(pattern.late_claims.tolist()),
            growth=fit_growth(pattern) if growth is None else growth,
        )

    def cautions(self, usage: Usage) -> list[Finding]:
        if usage.estimated and self.ratio >= HIGHEST_RATIO and sum(self.late_claims) > 0:
            text = "claims have hardly begun to fall off by the last visible lag, so their run-off is a guess."
            return [Finding("guessed_run_off", text)]
        return []

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return [Exhibit("Payment lag, with run-off", [_weights_grid(usages), _run_off_grid(usages)])]


def _weights_grid(usages: Sequence[Usage]) -> Grid:
    rows = []
    for index in range(max(len(usage.model.shares) for usage in usages)):
        shares = [usage.model.shares[index] if index < len(usage.model.shares) else None for usage in usages]
        rows.append([Cell(str(index + 1)), *(Cell(share, "0.000000", computed=True) for share in shares)])
    rows.append([Cell("Later"), *(Cell(usage.model.share_beyond, "0.000000", computed=True) for usage in usages)])
    return Grid(["Lag", *(usage.name for usage in usages)], rows, title="Lag weights")


def _run_off_grid(usages: Sequence[Usage]) -> Grid:
    rows = []
    for usage in usages:
        model: Extended = usage.model
        rows.append(
            [
                Cell(usage.name),
                Cell(f"{model.first_late_lag} to {len(model.shares)}"),
                Cell(sum(model.late_claims), "#,##0", computed=True),
                Cell(model.ratio, "0.0000", computed=True),
                Cell(model.growth or 0, "0.0000", computed=True),
            ]
        )
    return Grid(["Table", "Late lags", "Their claims", "Ratio r", "Growth g"], rows, title="Run-off")
