"""Credibility of the whole curve: the claims of all layers together say how the company differs from the benchmark."""

from __future__ import annotations  # so that naming np.random doesn't load it

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Cell, Exhibit, Grid, Option, Usage, ability

if TYPE_CHECKING:
    from .curve_posterior import Prior

#: A case with a lower chance than this, once the claims are seen, is left out of the blend.
_LEAST_CHANCE = 1e-4
#: With this many claims, a layer has half the say in how much those that end in it pay.
_HALF_THE_SAY = 300


@attrs.frozen(eq=False, repr=False, kw_only=True)
class _Learned:
    """What one table keeps of the claims of all. The first four have an entry for each case that is left."""

    chances: Array
    #: For intervals: the chances, were it known that the company differs from its benchmark.
    chances_if_unlike: Array
    #: Each allows for the other tables' claims.
    priors: list[Prior]
    #: Of each layer's log hazard, before any table's claims are seen.
    variances: list[Array]
    #: The chance of each way, before and after the claims are seen. Tables that learned together have the one dict.
    ways: dict[str, tuple[float, float]]
    tables: int
    chance_of_sharing: float


@attrs.frozen
class CurveCredibility:
    """Blends the whole curve at once, by how likely the claims make each way of differing from the benchmark."""

    name: ClassVar[str] = "curve"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "curve_credibility.md"

    together: Annotated[bool, Option("Whether a table may learn from the claims of the others")] = True
    learned_so_far: _Learned | None = attrs.field(default=None, init=False, eq=False, repr=False)

    def z(self, claims: Array) -> Array:
        return claims / (claims + _HALF_THE_SAY)

    @ability
    def learned_together(self, boundaries: Array, claims: Array, own: Array, benchmarks: Sequence[Any]) -> list[Self]:
        from .curve_posterior import Posterior  # only claims need these
        from .curve_priors import ALIKE, WAYS

        if not self.together and len(claims) > 1:
            alone = [([n], benchmarks[n : n + 1]) for n in range(len(claims))]
            return [self.learned_together(boundaries, claims[row], own[row], one)[0] for row, one in alone]

        words, log_chances, posteriors = [], [], []
        for way, chance, prior in _cases(boundaries, benchmarks, (claims > 0).argmax(axis=1).tolist()):
            posteriors.append(Posterior.peak(prior, claims, claims * (1 - own)))
            log_chances.append(np.log(chance) + posteriors[-1].log_evidence)
            words.append(way)
        chances = _shares(np.array(log_chances))
        if_unlike = _shares(np.where(np.array(words) == ALIKE.words, -np.inf, log_chances))

        is_left = chances + if_unlike > 0
        left = list(itertools.compress(posteriors, is_left))
        ways = {way.words: (way.chance, float(chances[np.array(words) == way.words].sum())) for way in WAYS}
        models = []
        for table in range(len(claims)):
            learned = _Learned(
                chances=chances[is_left],
                chances_if_unlike=if_unlike[is_left],
                priors=[posterior.prior_of(table) for posterior in left],
                variances=[posterior.prior.variances[table] for posterior in left],
                ways=ways,
                tables=len(claims),
                chance_of_sharing=float(chances @ [posterior.prior.shared > 0 for posterior in posteriors]),
            )
            models.append(attrs.evolve(self))
            object.__setattr__(models[-1], "learned_so_far", learned)  # as a frozen class allows
        return models

    @ability
    def blend(
        self, claims: Array, own: Array, benchmark: Array, random: np.random.Generator | None
    ) -> tuple[Array, Array]:
        """With `random`, one case and its centre are drawn. On resampled claims, that varies as the posterior does."""
        from .curve_posterior import Posterior

        learned = self.learned_so_far
        if learned is None:
            return benchmark, np.zeros(len(claims))
        chances = learned.chances
        if random:
            # A company that differs can look alike by chance. Its range would then be narrow, and miss.
            chances = random.multinomial(1, learned.chances_if_unlike).astype(float)

        log_hazards = np.zeros(len(claims))
        z = np.zeros(len(claims))
        for case in np.flatnonzero(chances):
            prior = learned.priors[case].drawn(random) if random else learned.priors[case]
            posterior = Posterior.peak(prior, claims[None], (claims * (1 - own))[None])
            log_hazards += chances[case] * posterior.log_hazards[0]
            z += chances[case] * (1 - posterior.variances[0] / learned.variances[case])
        return np.exp(-np.exp(log_hazards)), np.clip(z, 0, 1)

    def facts(self, usage: Usage) -> dict[str, Any]:
        learned = self.learned_so_far
        if not learned:
            return {"chances": None, "tables": 0, "chance_of_sharing": None}
        return {
            "chances": {words: after for words, (_, after) in learned.ways.items()},
            "tables": learned.tables,
            "chance_of_sharing": learned.chance_of_sharing if learned.tables > 1 else None,
        }

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        groups: dict[int, list[Usage]] = {}
        for usage in usages:
            if usage.model.learned_so_far:
                groups.setdefault(id(usage.model.learned_so_far.ways), []).append(usage)
        if not groups:
            return []
        grids = [_ways_grid(group) for group in groups.values()]
        notes = [
            "The starting weights are part of the method, and are the same in every filing.",
            "A way gains weight in proportion to how likely it makes the claims. Several ways may give much the same "
            "curve, so the weights are no finding about the cause of a difference.",
        ]
        return [Exhibit("Credibility: how the claims differ from the benchmark", grids, notes=notes)]


def _shares(log_chances: Array) -> Array:
    chances = np.exp(log_chances - log_chances.max())
    chances[chances < _LEAST_CHANCE * chances.sum()] = 0
    return np.asarray(chances / chances.sum())


def _cases(
    boundaries: Array, curves: Sequence[Any], hidden_layers: Sequence[int]
) -> Iterator[tuple[str, float, Prior]]:
    """Each way with each roughness and each degree of sharing: the way's words, the case's chance, and its prior."""
    from . import curve_priors as priors
    from .curve_posterior import Prior

    benchmarks = [priors.Benchmark(boundaries, *each) for each in zip(curves, hidden_layers, strict=True)]
    centre = np.log([priors.hazards(benchmark.survival) for benchmark in benchmarks])
    of_small_claims = np.array([priors.small_claim_patterns(benchmark) for benchmark in benchmarks])
    sharing = priors.SHARING if len(benchmarks) > 1 else {0.0: 1.0}
    for way in priors.WAYS:
        patterns = np.array([priors.patterns_of(way, benchmark) for benchmark in benchmarks])
        for roughness, share in itertools.product(priors.ROUGHNESS, sharing):
            in_common = patterns * np.sqrt(share) if share else patterns[:, :, :0]
            prior = Prior(
                centre=centre,
                patterns=np.concatenate([in_common, patterns * np.sqrt(1 - share), of_small_claims], axis=2),
                layer_variances=np.array([priors.layer_variances(benchmark, roughness) for benchmark in benchmarks]),
                shared=in_common.shape[2],
            )
            yield way.words, way.chance * priors.ROUGHNESS[roughness] * sharing[share], prior


def _ways_grid(usages: Sequence[Usage]) -> Grid:
    rows = []
    for words, (before, after) in usages[0].model.learned_so_far.ways.items():
        rows.append([Cell(words), Cell(before, "0%", computed=True), Cell(after, "0%", computed=True)])
    columns = ["Beside the benchmark's, the claims are", "Starting weight", "Weight, given the claims"]
    return Grid(columns, rows, title=", ".join(usage.name for usage in usages))
