"""Selection without judgment."""

from typing import ClassVar

import attrs

from ilfkit import Array, Indication, ability


@attrs.frozen
class Indicated:
    """The selected factors are the indicated ones, whether or not they are consistent."""

    name: ClassVar[str] = "indicated"

    @ability
    def selects_pairs(self) -> bool:
        return True

    def select(self, indication: Indication) -> Array:
        return indication.indicated
