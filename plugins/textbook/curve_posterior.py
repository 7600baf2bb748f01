"""The likeliest departure from the benchmark under one normal prior, by Newton's method.

The claims that end in a layer are binomial. Around its peak the posterior is taken to be normal, which is Laplace's
approximation. Every array here has a first axis for the table, and a second for the layer.
"""

import attrs
import numpy as np

from ilfkit import Array

_MOST_STEPS = 200
#: A longer step could overshoot where a layer has few claims.
_LONGEST_STEP = 2
_SETTLED = 1e-7


@attrs.frozen(eq=False, kw_only=True)
class Prior:
    """Log hazards are `centre`, plus `patterns` times standard normal numbers, plus each layer's own part."""

    centre: Array
    patterns: Array
    layer_variances: Array
    #: So many of the first patterns take the same numbers in every table.
    shared: int = 0

    @property
    def variances(self) -> Array:
        return np.asarray(np.square(self.patterns).sum(axis=2) + self.layer_variances)

    def drawn(self, random: np.random.Generator) -> "Prior":
        """The prior of one table, with its centre moved to a curve that is drawn from it."""
        of_patterns = self.patterns @ random.standard_normal(self.patterns.shape[2])
        of_layers = np.sqrt(self.layer_variances) * random.standard_normal(self.centre.shape)
        return attrs.evolve(self, centre=self.centre + of_patterns + of_layers)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _solved(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0])


class Posterior:
    """The posterior with the likelihood taken as normal around `log_hazards`. `peak` finds the right place for that."""

    def __init__(self, prior: Prior, claims: Array, ending: Array, log_hazards: Array) -> None:
        self.prior = prior
        hazard = np.exp(log_hazards)
        ending_chance = -np.expm1(-hazard)
        passing = claims - ending
        self._log_likelihood = float((ending * np.log(ending_chance) - passing * hazard).sum())

        # The slope and the curvature of each layer's log likelihood.
        pull = hazard * np.exp(-hazard) / ending_chance
        slope = ending * pull - passing * hazard
        curvature = passing * hazard + ending * pull * np.maximum(pull + hazard - 1, 0)
        evidence = curvature * (log_hazards - prior.centre) + slope

        # A layer's own part takes up some of what its claims show. The patterns get the rest.
        self._left = 1 / (1 + curvature * prior.layer_variances)
        across = np.swapaxes(prior.patterns, 1, 2)
        information = (across * (curvature * self._left)[:, None]) @ prior.patterns
        self._precision = information + np.eye(prior.patterns.shape[2])
        shown = _times(across, evidence * self._left)
        self._add_other_tables(information, shown)

        self._numbers = _solved(self._precision, shown + self._shown_by_others)
        of_patterns = _times(prior.patterns, self._numbers)
        self._of_layers = prior.layer_variances * self._left * (evidence - curvature * of_patterns)
        #: Where the next step of Newton's method leads.
        self.log_hazards: Array = prior.centre + of_patterns + self._of_layers

    def _add_other_tables(self, information: Array, shown: Array) -> None:
        """Works out what the other tables show of the shared patterns, net of what their own patterns explain."""
        self._known_from_others = np.zeros_like(information)
        self._shown_by_others = np.zeros_like(shown)
        n = self.prior.shared
        if not n:
            return
        explained = np.swapaxes(np.linalg.solve(self._precision[:, n:, n:], information[:, n:, :n]), 1, 2)
        net_information = information[:, :n, :n] - explained @ information[:, n:, :n]
        net_shown = shown[:, :n] - _times(explained, shown[:, n:])
        self._known_from_others[:, :n, :n] = net_information.sum(axis=0) - net_information
        self._shown_by_others[:, :n] = net_shown.sum(axis=0) - net_shown
        self._precision += self._known_from_others

    @classmethod
    def peak(cls, prior: Prior, claims: Array, ending: Array) -> "Posterior":
        # Starting near the claims' own hazards saves steps where they are many.
        by_prior = -np.expm1(-np.exp(prior.centre))
        log_hazards = np.log(-np.log1p(-np.minimum((ending + by_prior) / (claims + 1), 0.999)))
        for _ in range(_MOST_STEPS):
            posterior = cls(prior, claims, ending, log_hazards)
            step = posterior.log_hazards - log_hazards
            longest = np.abs(step).max()
            if longest < _SETTLED:
                return posterior
            log_hazards = log_hazards + step * min(1, _LONGEST_STEP / longest)
        raise ArithmeticError("the blend didn't settle")

    @property
    def log_evidence(self) -> float:
        """The logarithm of the claims' likelihood under the prior as a whole, up to a constant."""
        n = self.prior.shared
        numbers = np.append(self._numbers[0], self._numbers[1:, n:])
        distance = numbers @ numbers + (self._of_layers**2 / self.prior.layer_variances).sum()
        narrowing = np.linalg.slogdet(self._precision[0])[1] + np.linalg.slogdet(self._precision[1:, n:, n:])[1].sum()
        return float(self._log_likelihood - (distance + narrowing - np.log(self._left).sum()) / 2)

    @property
    def variances(self) -> Array:
        patterns = self.prior.patterns
        of_patterns = (patterns @ np.linalg.inv(self._precision) * patterns).sum(axis=2)
        return np.asarray(self._left**2 * of_patterns + self._left * self.prior.layer_variances)

    def prior_of(self, table: int) -> Prior:
        """What is known of one table from the prior and from the other tables' claims, but not from its own."""
        patterns = self.prior.patterns[table]
        covariance = np.linalg.inv(self._known_from_others[table] + np.eye(patterns.shape[1]))
        centre = self.prior.centre[table] + patterns @ covariance @ self._shown_by_others[table]
        return Prior(
            centre=centre[None],
            patterns=(patterns @ np.linalg.cholesky(covariance))[None],
            layer_variances=self.prior.layer_variances[table][None],
        )
