"""ISO gives its own data all the weight."""

from typing import ClassVar

import attrs
import numpy as np

from ilfkit import Array


@attrs.frozen
class NoCredibility:
    """The claims get all the weight: nothing is blended with another curve."""

    name: ClassVar[str] = "none"

    def z(self, claims: Array) -> Array:
        return np.ones(len(claims))
