"""Fits the extended lag model: each visible lag's share of the claims, their decline, and the growth of their sizes."""

import attrs
import numpy as np

from ilfkit import Array, LagCounts, OptionError

from .lag_fit import LagLikelihood, is_determined, maximize

#: The late lags are the last four, and as many before them, from lag 2 on, as it takes to hold this many claims.
LATE_LAGS = 4
LATE_CLAIMS = 400
#: A lag that is expected to show fewer claims than this stays on the line, or one claim could multiply its weight.
FEW_CLAIMS = 10
HIGHEST_RATIO = 0.95
HIGHEST_GROWTH = 3.0


@attrs.frozen(eq=False, kw_only=True)
class LagPattern:
    #: Of the claims at each visible lag, in proportion.
    expected: Array
    #: The same, for the last lag, on the straight decline that the run-off continues.
    last_on_the_line: float
    ratio: float
    #: The claims seen at each of the late lags.
    late_claims: Array
    late_sizes: Array


def fit_pattern(lags: LagCounts) -> LagPattern:
    has_claims = lags.counts.sum(axis=1) > 0
    shown = np.flatnonzero(lags.visible[has_claims].any(axis=0))
    if len(shown) < LATE_LAGS or shown[0] > 0:
        raise _too_few_lags()
    last_lag = shown[-1] + 1
    counts = lags.counts[has_claims, :last_lag]
    claims = counts.sum(axis=0)
    first_late = _first_late_lag(claims)

    # Each early lag has a level of its own. The late ones share a level, which falls by one ratio each year.
    lag = np.arange(1, last_lag + 1)
    levels = [np.minimum(lag, first_late) == level for level in range(2, first_late + 1)]
    powers = np.column_stack([*levels, np.maximum(lag - first_late, 0)]).astype(float)
    likelihood = LagLikelihood(counts, lags.visible[has_claims, :last_lag], powers)
    if not is_determined(likelihood):
        raise _too_few_lags()
    log_ratios = maximize(likelihood, np.zeros(first_late), free=first_late)

    # Each visible lag then moves off that line by its actual claims over its expected ones.
    on_the_line = np.exp(powers @ log_ratios)
    expected_claims = counts.sum(axis=1) @ np.exp(likelihood.log_chances(log_ratios))
    off_the_line = np.where(expected_claims >= FEW_CLAIMS, claims / np.maximum(expected_claims, FEW_CLAIMS), 1)
    return LagPattern(
        expected=on_the_line * off_the_line,
        last_on_the_line=float(on_the_line[-1]),
        ratio=min(float(np.exp(log_ratios[-1])), HIGHEST_RATIO),
        late_claims=claims[first_late - 1 :],
        late_sizes=lags.sizes[first_late - 1 : last_lag],
    )


def _too_few_lags() -> OptionError:
    remedy = 'Widen the windows to show lags 1 to 4 over several years, or use model = "declared" or "none".'
    return OptionError("model", "the claims' years show too few lags to tell how claims run off", remedy)


def _first_late_lag(claims: Array) -> int:
    lag = max(len(claims) - LATE_LAGS + 1, 2)
    while lag > 2 and claims[lag - 1 :].sum() < LATE_CLAIMS:
        lag -= 1
    return lag


def fit_growth(pattern: LagPattern) -> float:
    """The slope of log size against log delay over the late lags, each weighted by its claims."""
    if np.count_nonzero(pattern.late_claims) < 2:
        return 0.0
    last_lag = len(pattern.expected)
    delays = np.arange(last_lag - len(pattern.late_claims), last_lag)
    slope, _ = np.polyfit(np.log(delays), np.log(pattern.late_sizes), 1, w=np.sqrt(pattern.late_claims))
    return float(np.clip(slope, 0, HIGHEST_GROWTH))
