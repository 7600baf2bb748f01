"""Trend at one rate for the past and others from later dates."""

import datetime
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar

import attrs

from ilfkit import Exhibit, Option, OptionError, Usage, ability, in_years, months_after

_Rate = Annotated[float, Option(above=-0.5, maximum=2, unit="rate")]


@attrs.frozen
class RateChange:
    from_: Annotated[datetime.date, Option("The date from which the rate runs")]
    rate: Annotated[_Rate, Option("The annual rate")]


@attrs.frozen
class Piecewise:
    """Claims grow at one annual rate until the first change, and at each change's rate from its date."""

    name: ClassVar[str] = "piecewise"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "piecewise_trend.md"

    rate: Annotated[_Rate, Option("The annual rate until the first change")]
    changes: Annotated[tuple[RateChange, ...], Option("Later rates, each with the date from which it runs")]
    to: Annotated[datetime.date | None, Option("The date to trend to", replaces=("assumed_effective",))] = None
    assumed_effective: Annotated[datetime.date | None, Option("Or trend to a year after this", replaces=("to",))] = None

    def __attrs_post_init__(self) -> None:
        if not (self.to or self.assumed_effective):
            raise OptionError("to", "is missing", "Add the date to trend to, or assumed_effective.")
        for earlier, later in itertools.pairwise(self.changes):
            if later.from_ <= earlier.from_:
                raise OptionError("changes", f"has {later.from_} after {earlier.from_}", "List the dates in order.")

    @property
    def trended_to(self) -> datetime.date:
        return self.to or months_after(self.assumed_effective or datetime.date.min, 12)

    @ability
    def annual_rates(self) -> dict[datetime.date, float]:
        return {datetime.date.min: self.rate} | {change.from_: change.rate for change in self.changes}

    def factor(self, accident: datetime.date | None) -> float:
        if accident is None:
            remedy = 'Give the claims an accident_date or accident_year column, or set model = "none".'
            raise OptionError("rate", "trend needs the claims' accident dates", remedy)
        rates = self.annual_rates()
        factor = 1.0
        for first, last in itertools.pairwise([*rates, datetime.date.max]):
            # The part of this stretch between the two dates, which is negative for an accident after the trend's date.
            start = min(max(accident, first), last)
            end = min(max(self.trended_to, first), last)
            factor *= (1 + rates[first]) ** (in_years(end) - in_years(start))
        return factor

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {"to": self.trended_to}

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return []  # the explanation holds the rates
