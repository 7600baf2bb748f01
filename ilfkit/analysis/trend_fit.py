"""Fits an exponential line to the average claim of each accident year, at one fixed limit."""

import attrs
import numpy as np

from ilfkit.estimation.survival import sums_at
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices

LEVEL = 0.9
FEWEST_CLAIMS = 10
FEWEST_YEARS = 3
#: With a smaller share of the dollars on claims below it, a limit hides nearly all of the trend.
_LEAST_BELOW = 0.2
_NEWTON_STEPS = 40


@attrs.frozen(repr=False, eq=False, kw_only=True)
class YearsClaims:
    """Claims that are alike share one entry. Sizes are at the costs of their own accident years."""

    year: Indices
    #: Claims are compared across the years only with those of their kind: the same table and payment lag.
    kind: Indices
    count: Array
    #: What all the claims of an entry are worth as evidence, in settled claims.
    evidence: Array
    size: Array


@attrs.frozen(repr=False)
class Rate:
    """An annual rate, with the ends of its range."""

    rate: float
    low: float
    high: float


@attrs.frozen(repr=False, eq=False, kw_only=True)
class TrendFit:
    limit: float
    years: Indices
    in_fit: Flags
    claims: Array
    #: Each year's average claim, capped at the limit.
    average: Array
    #: The same, had every year the same mix of kinds. The line is fitted to this.
    at_one_mix: Array
    fitted: Array
    #: The line's slope in logarithms, and half the width of its range.
    slope: float
    margin: float
    #: The share of the capped dollars that is on claims below the limit. Only those grow when all claims do.
    #: Each kind of claim counts in it as much as it does in the slope.
    share_below: float

    @property
    def at_limit(self) -> Rate:
        return self._rate(share=1)

    @property
    def of_all_sizes(self) -> Rate:
        """The growth of every claim that would give the growth at the limit."""
        return self._rate(self.share_below)

    def _rate(self, share: float) -> Rate:
        slopes = self.slope + self.margin * np.array([0, -1, 1])
        return Rate(*np.expm1(slopes / share).tolist())


def fit_trend(claims: YearsClaims, limit: float, years_to_fit: range) -> TrendFit | None:
    """None where the claims can't give a rate. Other years than those to fit are averaged, but don't move the line."""
    years, year = np.unique(claims.year, return_inverse=True)
    has_enough = np.bincount(year, claims.count) >= FEWEST_CLAIMS
    if (has_enough & np.isin(years, years_to_fit)).sum() < FEWEST_YEARS:
        return None
    used = has_enough[year]
    years, year = np.unique(claims.year[used], return_inverse=True)
    kinds, kind = np.unique(claims.kind[used], return_inverse=True)

    def grid(amounts: Array) -> Array:
        return sums_at((kind, year), amounts[used], (len(kinds), len(years)))

    capped = np.minimum(claims.size, limit)
    count = grid(claims.count)
    dollars = grid(claims.count * capped)
    levels = _Levels.of(count, dollars)
    if levels is None:
        return None

    by_year = count.sum(axis=0)
    logs = np.log(levels.at_one_mix)
    covariance = levels.covariance(grid(claims.count * capped**2), grid(claims.evidence))
    in_fit = np.isin(years, years_to_fit)
    weights = by_year * in_fit
    from_middle = years - np.average(years, weights=weights)
    slope_weights = weights * from_middle / (weights @ from_middle**2)
    slope = float(slope_weights @ logs)
    line = np.average(logs, weights=weights) + slope * from_middle

    # Were every claim to grow, each kind's dollars would grow only by its share below the limit.
    below = grid(claims.count * capped * (capped < limit * (1 - 1e-6))).sum(axis=1) / dollars.sum(axis=1)
    share_below = float(slope_weights @ levels.response(np.outer(below, from_middle)))
    if share_below < _LEAST_BELOW:
        return None
    return TrendFit(
        limit=limit,
        years=years,
        in_fit=in_fit,
        claims=by_year,
        average=dollars.sum(axis=0) / by_year,
        at_one_mix=levels.at_one_mix,
        fitted=np.exp(line),
        slope=slope,
        margin=_margin(logs[in_fit], covariance[in_fit][:, in_fit], slope_weights[in_fit], years[in_fit]),
        share_below=share_below,
    )


@attrs.frozen(repr=False, eq=False)
class _Levels:
    """An average claim is a factor for its kind times one for its year, set so that the dollars of each add up.

    The grids have a row a kind and a column a year.
    """

    count: Array
    dollars: Array
    of_years: Array

    @classmethod
    def of(cls, count: Array, dollars: Array) -> "_Levels | None":
        """None if some years share no kind of claim with the others, as with one year of payments."""
        levels = cls(count, dollars, np.ones(count.shape[1]))
        if np.linalg.matrix_rank(levels._information, rtol=1e-9) < count.shape[1] - 1:
            return None
        for _ in range(_NEWTON_STEPS):
            step = levels._inverse @ (dollars - levels._expected).sum(axis=0)
            levels = cls(count, dollars, levels.of_years * np.exp(step.clip(-1, 1)))
            if abs(step).max() < 1e-9:
                return levels
        return None

    @property
    def _of_kinds(self) -> Array:
        return np.asarray(self.dollars.sum(axis=1) / (self.count @ self.of_years))

    @property
    def _expected(self) -> Array:
        return np.asarray(self.count * np.outer(self._of_kinds, self.of_years))

    @property
    def _shares(self) -> Array:
        """Each year's share of a kind's dollars."""
        return np.asarray(self._expected / self.dollars.sum(axis=1, keepdims=True))

    @property
    def _information(self) -> Array:
        return np.asarray(np.diag(self._expected.sum(axis=0)) - self._shares.T @ self._expected)

    @property
    def _inverse(self) -> Array:
        return np.asarray(np.linalg.pinv(self._information, rcond=1e-9), float)

    @property
    def at_one_mix(self) -> Array:
        return np.asarray(self.of_years * np.average(self._of_kinds, weights=self.count.sum(axis=1)))

    def response(self, growth: Array) -> Array:
        """How the logarithms of the years' factors move, if the dollars grow by these small shares."""
        added = self._expected * growth
        return np.asarray(self._inverse @ (added - self._shares * added.sum(axis=1, keepdims=True)).sum(axis=0))

    def covariance(self, squares: Array, evidence: Array) -> Array:
        """That of the logarithms of the years' factors, from how widely each kind's claims vary."""
        averages = np.outer(self._of_kinds, self.of_years)
        relative_variance = np.maximum(squares.sum(axis=1) / (self.count * averages**2).sum(axis=1) - 1, 0)
        variances = relative_variance[:, None] * self._expected**2 / np.maximum(evidence, 1e-3 * self.count + 1e-300)
        of_dollars = np.zeros(self._information.shape)
        for shares, variance in zip(self._shares, variances, strict=True):
            net_of_kind = np.eye(len(shares)) - shares[:, None]
            of_dollars += (net_of_kind * variance) @ net_of_kind.T
        return np.asarray(self._inverse @ of_dollars @ self._inverse)


def _margin(logs: Array, covariance: Array, slope_weights: Array, years: Indices) -> float:
    """The wider of two: what chance in the claims gives, and what the years' scatter about the line gives."""
    from scipy.special import ndtri, stdtrit  # slow to import

    error = np.sqrt(abs(slope_weights @ covariance @ slope_weights))
    # These combinations of the years are 0 on any line.
    freedom = len(years) - 2
    off_line = np.linalg.svd(np.vander(years - years[0], 2).T.astype(float))[2][2:]
    misses = off_line @ logs
    scatter = np.sqrt(misses @ np.linalg.pinv(off_line @ covariance @ off_line.T) @ misses / freedom)
    end = (1 + LEVEL) / 2
    return float(error * max(ndtri(end), stdtrit(freedom, end) * scatter))
