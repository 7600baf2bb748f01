"""The maximum likelihood estimate of k."""

import attrs
import numpy as np

from ilfkit import Array

LOWEST_K = 1
HIGHEST_K = 100_000
#: Half the 90th percentile of chi-squared with one degree of freedom.
RANGE_DROP = 1.3528
#: Every whole number of two significant figures. The claims never fix a third.
_TWO_FIGURES = {figures * 10**power for figures in range(10, 101) for power in range(4)}
_CANDIDATES = np.array(sorted({*range(LOWEST_K, 10), *_TWO_FIGURES}), float)


@attrs.frozen(eq=False, kw_only=True)
class KEstimate:
    k: float
    #: The ends of its 90% range.
    low: float
    high: float
    layers: int
    #: Each k tried, and how far its log likelihood is below the highest.
    candidates: Array
    drops: Array


def estimate_k(claims: Array, own: Array, benchmark: Array) -> KEstimate:
    """A layer's true conditional survival is beta about the benchmark's, so its passing claims are beta-binomial."""
    from scipy.special import betaln  # slow to import

    passing = claims * np.clip(own, 0, 1)
    ending = claims - passing
    expected = np.clip(benchmark, 1e-9, 1 - 1e-9)
    prior_passing = np.outer(_CANDIDATES, expected)  # a row a k, and a column a layer
    prior_ending = np.outer(_CANDIDATES, 1 - expected)
    by_layer = betaln(prior_passing + passing, prior_ending + ending) - betaln(prior_passing, prior_ending)

    log_likelihood = by_layer.sum(axis=1)
    drops = log_likelihood.max() - log_likelihood
    in_range = _CANDIDATES[drops <= RANGE_DROP]
    return KEstimate(
        k=float(_CANDIDATES[drops.argmin()]),
        low=float(in_range[0]),
        high=float(in_range[-1]),
        layers=len(claims),
        candidates=_CANDIDATES,
        drops=drops,
    )
