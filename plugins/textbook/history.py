"""Development from the claims' own history."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar

import attrs

from ilfkit import Array, Exhibit, Option, OptionError, ReportedClaims, Usage, ability

_NEIGHBOURS = Option("How many of the steps nearest in age and size a claim learns from", minimum=5, maximum=10_000)


@attrs.frozen
class History:
    """Each claim takes the steps that claims of its age and size took between earlier valuations, until it closes."""

    name: ClassVar[str] = "history"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "history.md"

    neighbours: Annotated[int, _NEIGHBOURS] = 40

    @ability
    def uses_steps(self) -> bool:
        return True

    def final_sizes(self, claims: ReportedClaims) -> tuple[Array, Array]:
        steps = claims.steps
        if not len(steps.count):
            remedy = (
                "Name occurrence_id and valued in columns under [claims], or give a file for each valuation. "
                'For a single valuation, use model = "factors".'
            )
            raise OptionError("model", '"history" needs the same claims at two or more valuations', remedy)
        seen_open = steps.count @ (steps.was_open & ~steps.was_at_limit)
        if seen_open < self.neighbours and claims.count @ claims.is_open:
            message = f"the earlier valuations show only {seen_open:,.0f} steps of open claims, which is too few"
            remedy = f'It takes {self.neighbours}. Add earlier loss runs, or use model = "factors".'
            raise OptionError("model", message, remedy)
        from .history_chain import final_sizes  # every command loads this module, and few need that one

        return final_sizes(claims, self.neighbours)

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return []  # the engine's exhibit of development shows the steps
