"""Types of option that several of these models take."""

from typing import Annotated

from ilfkit import Option

MOST_DOLLARS = 10**12

Limit = Annotated[int, Option(above=0, maximum=MOST_DOLLARS, unit="dollars")]
