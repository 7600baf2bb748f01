"""How many claims share the second limit of a pair."""

from typing import Annotated, Any, ClassVar

import attrs

from ilfkit import Option


@attrs.frozen
class NegativeBinomial:
    """The count is negative binomial, with a variance of mean + contagion × mean²."""

    name: ClassVar[str] = "negative_binomial"

    mean: Annotated[float, Option("The expected number of claims", above=0)]
    contagion: Annotated[float, Option("How far the variance exceeds a Poisson's", above=0)]

    def pgf(self, z: Any) -> Any:
        return (1 + self.contagion * self.mean * (1 - z)) ** (-1 / self.contagion)
