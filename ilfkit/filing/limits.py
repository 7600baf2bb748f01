"""The type of a limit in a filing, and the check on a list of them."""

from typing import Annotated

from ilfkit.plugin_api.errors import OptionError
from ilfkit.plugin_api.options import Option
from ilfkit.tabular import caps

Limit = Annotated[int, Option(above=0, maximum=caps.DOLLARS, unit="dollars")]


def check_sizes(key: str, sizes: tuple[int, ...], most: int) -> None:
    if len(sizes) > most:
        raise OptionError(key, f"has {len(sizes):,} entries, above the limit of {most:,}", "List fewer.")
    for size in sizes:
        if sizes.count(size) > 1:
            raise OptionError(key, f"lists {size:,} twice", "List each amount once.")
