"""Signs that amounts aren't in dollars, or that the small claims are missing."""

import math
from collections.abc import Iterator

import numpy as np

from ilfkit.claims.counts import Counts
from ilfkit.claims.rows import Rows
from ilfkit.filing.model import Filing
from ilfkit.models import guards
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.numerics import Array

_FEWEST_CLAIMS = 30

# A listing starts at this size or above. Within half as much again it has this many different amounts and this share
# of its claims, and at most this share of that number lies below.
_LOWEST_THRESHOLD = 1_000
_CROWD = 12
_CROWD_SHARE = 0.1
_STRAYS = 0.03
#: A listing has a long tail too: a tenth of it is over this many times its threshold.
_SPREAD = 3

#: How many times above or below the benchmark's a basic-limit severity may be.
_FAR = 4
_FEWEST_AT_A_CAP = 5

_TO_DOLLARS = "If they are in thousands, multiply them by 1,000 in the file."


def large_losses_only(paid: Array, threshold: float) -> Iterator[Finding]:
    start = listing_start(paid)
    if start and start >= 1.25 * threshold:
        yield Finding(
            "large_losses_only",
            f"Few or no payments are under {start:,.0f} and many are just above it, as in a listing of large "
            "losses only.",
            advice="Without the small claims, the factors are too high. "
            f"Give the size at which the listing starts under [claims], like threshold = {start:_.0f}.",
            gravity="grave",
        )


def listing_start(paid: Array) -> float | None:
    """All claims thin out towards their smallest. A listing starts abruptly."""
    if len(paid) < _FEWEST_CLAIMS:
        return None
    paid = np.sort(paid)
    smallest = np.unique(paid[: math.ceil(_STRAYS * len(paid))])
    starts = {_two_figures(size) for size in smallest[smallest >= _LOWEST_THRESHOLD]}
    for start in sorted(starts, reverse=True):
        below, end = np.searchsorted(paid, [start, 1.5 * start])
        is_crowded = end - below >= _CROWD_SHARE * len(paid) and len(np.unique(paid[below:end])) >= _CROWD
        is_abrupt = below <= _STRAYS * (end - below)
        if is_crowded and is_abrupt and np.quantile(paid, 0.9) > _SPREAD * start:
            return start
    return None


def _two_figures(amount: float) -> float:
    """Rounded down."""
    unit = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return math.floor(amount / unit) * unit


def limits_in_thousands(rows: Rows, basic_limit: float) -> Iterator[Finding]:
    limits = rows.limit[np.isfinite(rows.limit)]
    if len(limits) >= _FEWEST_CLAIMS and np.median(limits) <= basic_limit / 20:
        yield Finding(
            "limits_in_thousands",
            f"The claims' usual policy limit is {np.median(limits):,.0f}, against a basic limit of {basic_limit:,}, "
            "as if the limits were in thousands.",
            advice=_TO_DOLLARS,
            gravity="grave",
        )


def amounts_in_thousands(paid: Array, basic_limit: float) -> Iterator[Finding]:
    if len(paid) < _FEWEST_CLAIMS:
        return
    large = np.quantile(paid, 0.99)
    if large <= basic_limit / 50:
        yield Finding(
            "amounts_in_thousands",
            f"Nearly all payments are under {math.floor(large) + 1:,}, against a basic limit of {basic_limit:,}, "
            "as if the amounts were in thousands.",
            advice=_TO_DOLLARS,
            gravity="grave",
        )


def far_from_benchmark(filing: Filing, counts: Counts) -> Iterator[Finding]:
    """Compares severity at the basic limit, which a few large claims can't sway."""
    basic_limit = np.array([filing.sections.limits.basic.limit], float)
    claims = counts.by_limit
    tables = []
    occurrences = 0.0
    actual = 0.0
    expected = 0.0
    for position, table in enumerate(filing.tables.values()):
        own = claims.table == position
        if table.benchmark and own.any() and not counts.hidden_layers[position]:
            tables.append(table.key)
            occurrences += claims.count[own].sum()
            actual += claims.basic_losses[own].sum()
            expected += (
                claims.count[own].sum()
                * guards.curve_of(table.benchmark["severity"].projected_by(1)).las(basic_limit)[0]
            )
    if occurrences >= _FEWEST_CLAIMS and not expected / _FAR < actual < expected * _FAR:
        yield Finding(
            "far_from_benchmark",
            f"The claims' trended severity at the basic limit is {actual / occurrences:,.0f}, far from the "
            f"{expected / occurrences:,.0f} of the benchmark as declared.",
            advice="Check that the amounts are in dollars, and not in thousands or cents, "
            "that each row is a whole occurrence, and that the benchmark is for this coverage.",
            tables=tuple(tables),
        )


def capped_without_limits(paid: Array) -> Iterator[Finding]:
    """For claims that have no limit column."""
    if len(paid) < _FEWEST_CLAIMS:
        return
    largest = paid.max()
    if largest % 5_000 == 0 and _FEWEST_AT_A_CAP <= np.sum(paid == largest) < len(paid) / 2:
        yield Finding(
            "capped_without_limits",
            f"Payments pile up at their largest, {largest:,.0f}, but the claims give no policy limits.",
            advice="A capped claim is then taken for a whole one, and the factors are too low. "
            "Add a policy_limit column.",
            gravity="grave",
        )
