"""Blends a table's own experience with its benchmark curve, layer by layer."""

from __future__ import annotations  # so that naming np.random doesn't load it

import attrs
import numpy as np

from ilfkit.estimation.survival import accumulate, by_layer, per_layer
from ilfkit.filing.table import FiledTable
from ilfkit.models import guards
from ilfkit.models.component import Component
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Empirical


def z_for(credibility: Component, claims: Array) -> Array:
    """The model's weight for layers with these numbers of claims, checked."""
    answer = guards.call(credibility, lambda: credibility.model.z(claims.copy()))
    return guards.checked(credibility, "Z", answer, claims.shape, most=1)


def uses_benchmark(table: FiledTable) -> bool:
    """Whether the model gives the benchmark any weight, as it would where there are no claims."""
    credibility = table.components["credibility"]
    if z_for(credibility, np.zeros(1))[0] >= 1:
        return False
    if not table.benchmark:
        remedy = "Extend a filing that declares this table's curve, or declare one under its severity."
        raise guards.fault(credibility, "has no benchmark curve to blend with", remedy)
    return True


def benchmark_claims(credibility: Component, claims: Array) -> Array:
    """How many claims the benchmark is worth beside these: the k for which n / (n + k) is the model's Z."""
    at_least_one = np.maximum(claims, 1)
    return at_least_one / np.maximum(z_for(credibility, at_least_one), 1e-9) - at_least_one


def compared_layers(own: Empirical, table: FiledTable) -> tuple[Array, Array, Array]:
    """For each layer with claims that bears on the factors: its claims, and own and benchmark conditional survival."""
    benchmark = guards.curve_of(table.benchmark["severity"])
    own_survival, _ = per_layer(own.survival, own.las)
    benchmark_survival, _ = per_layer(benchmark.survival(own.boundaries), benchmark.las(own.boundaries))
    used = (own.boundaries >= own.lowest_limit / 100) & (own.boundaries <= own.highest_limit)
    used &= (own.claims > 0) & np.isfinite(own_survival) & np.isfinite(benchmark_survival)
    return own.claims[used], own_survival[used], benchmark_survival[used]


def blend_with_benchmark(
    own: Empirical, table: FiledTable, boundaries: Array, random: np.random.Generator | None = None
) -> tuple[Empirical, Array]:
    """The blend at every boundary, and each layer's Z. With `random`, the benchmark is drawn from its prior."""
    credibility = table.components["credibility"]
    benchmark = guards.curve_of(table.benchmark["severity"])

    def to_the_top(values: Array) -> Array:
        """NaN in the layers above those that the claims reach."""
        return np.append(values, np.full(len(boundaries) - len(values), np.nan))

    own_survival, own_cost = per_layer(to_the_top(own.survival), to_the_top(own.las))
    benchmark_survival, benchmark_cost = per_layer(benchmark.survival(boundaries), benchmark.las(boundaries))
    claims = np.where(np.isfinite(own_survival), to_the_top(own.claims), 0)
    z = z_for(credibility, claims) * (claims > 0)
    if random:
        weight = benchmark_claims(credibility, claims)
        benchmark_survival, benchmark_cost = _drawn(benchmark_survival, benchmark_cost, boundaries, weight, random)

    conditional_survival = z * np.nan_to_num(own_survival) + (1 - z) * np.nan_to_num(benchmark_survival)
    layer_cost = z * np.nan_to_num(own_cost) + (1 - z) * np.nan_to_num(benchmark_cost)
    survival, las = accumulate(conditional_survival, layer_cost)

    # The tail weighs layers by their claims. A blended layer is worth n / Z of them, as far up as limits are priced.
    at_least_one = np.maximum(claims, 1)
    worth = at_least_one / np.maximum(z_for(credibility, at_least_one), 1e-9)
    worth = np.where(boundaries <= own.highest_limit, worth, claims)
    return attrs.evolve(own, boundaries=boundaries, survival=survival, las=las, claims=worth), z


def _drawn(
    conditional_survival: Array, layer_cost: Array, boundaries: Array, weight: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """Each layer from the beta distribution with the benchmark's mean and this many claims' weight.

    Blended with resampled claims, it varies as the posterior does: Z^2 / n + (1 - Z)^2 / k is 1 / (n + k).
    """
    passing = np.clip(np.nan_to_num(conditional_survival), 1e-9, 1 - 1e-9)
    weight = np.maximum(weight, 1e-3)  # where the claims have all the weight, the draw isn't used
    drawn = random.beta(weight * passing, weight * (1 - passing))

    # A claim that ends in the layer pays what it did before.
    widths = by_layer(boundaries)
    paid_if_ending = np.clip((np.nan_to_num(layer_cost) - passing * widths) / (1 - passing), 0, widths)
    return drawn, drawn * widths + (1 - drawn) * paid_if_ending
