"""The types of a limit in a filing, the spellings of a pair, and the check on a list of limits."""

from collections.abc import Sequence
from typing import Annotated, Literal

from ilfkit import size_limits
from ilfkit.config.scalars import Unfit, parse_dollars, shown, to_number
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import OptionError
from ilfkit.plugin_api.options import Option

_DOLLARS = Option(above=0, maximum=size_limits.DOLLARS, unit="dollars")

#: One amount, whatever the filing's limits are.
Size = Annotated[int, _DOLLARS]
Limit = Annotated[Cover, _DOLLARS]
PairKind = Literal["occurrence/aggregate", "person/accident"]

#: A bare first number below this is in thousands: 5000/10000 is 5M/10M, and 25000/50000 is in dollars.
_THOUSANDS_BELOW = 10_000
#: A bare first number below this may as well be in millions.
_MILLIONS_BELOW = 10
_PAIR_REMEDY = 'Write it like "1M/2M", or in thousands like "100/300".'


def parse_pair(text: str) -> Cover | None:
    """In dollars, or None if the text isn't two amounts with a slash between them."""
    parts = text.split("/")
    if len(parts) != 2:
        return None
    first, second = map(parse_dollars, parts)
    if not first or not second:
        return None
    first_in_thousands = _is_bare(parts[0]) and first < _THOUSANDS_BELOW
    if first_in_thousands:
        first *= 1000
    if _is_bare(parts[1]) and (first_in_thousands or second < first):
        second *= 1000
    return Cover(round(first), round(second))


def parse_limit(text: str) -> Cover | None:
    """Return the limit or the pair that a key spells, without checking it, or None if it spells neither."""
    dollars = parse_dollars(text)
    return Cover(round(dollars)) if dollars else parse_pair(text)


def _is_bare(amount: str) -> bool:
    return amount.strip()[-1].isdigit()


def to_limit(value: object) -> Cover:
    if not isinstance(value, str) or "/" not in value:
        return Cover(int(to_number(value, _DOLLARS, whole=True)))
    pair = parse_pair(value)
    if pair is None:
        raise Unfit(f"{shown(value)} isn't a pair of limits", _PAIR_REMEDY)
    if _unit_is_in_doubt(value, pair):
        raise Unfit(f"{shown(value)} would be {pair:,}, but its unit is in doubt", 'Write the unit of each: "1M/2M".')
    if pair.aggregate < pair.limit:
        raise Unfit(f"the second limit of {shown(value)} is below the first", _PAIR_REMEDY)
    to_number(pair.aggregate, _DOLLARS, whole=True)
    return pair


def _unit_is_in_doubt(text: str, pair: Cover) -> bool:
    """As in 1/2, 10000/20000, 1/2M and 100/300,000."""
    first, _ = text.split("/")
    written = parse_dollars(first) or 0
    if not _is_bare(first) or written > _THOUSANDS_BELOW:
        return False
    return written < _MILLIONS_BELOW or written == _THOUSANDS_BELOW or pair.aggregate >= pair.limit * 1000


def are_mixed(limits: Sequence[object]) -> bool:
    """Whether some are pairs and some single limits. Values that are no limits are neither."""
    return len({bool(limit.aggregate) for limit in limits if isinstance(limit, Cover)}) > 1


def check_sizes(key: str, sizes: Sequence[int | Cover], most: int) -> None:
    if len(sizes) > most:
        raise OptionError(key, f"has {len(sizes):,} entries, above the limit of {most:,}", "List fewer.")
    for size in sizes:
        if sizes.count(size) > 1:
            raise OptionError(key, f"lists {size:,} twice", "List each amount once.")
