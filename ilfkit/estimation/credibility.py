"""Blends a table's own experience with its benchmark curve: each layer by itself, or the whole curve at once."""

from __future__ import annotations  # so that naming np.random doesn't load it

import functools

import attrs
import numpy as np

from ilfkit.estimation.survival import accumulate, by_layer, per_layer
from ilfkit.filing.table import FiledTable
from ilfkit.models import guards, members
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


def own_layers(own: Empirical, boundaries: Array) -> tuple[Array, Array, Array]:
    """Each layer's claims, conditional survival and cost. All are 0 above the layers that the claims reach."""

    def to_the_top(values: Array) -> Array:
        return np.append(values, np.full(len(boundaries) - len(values), np.nan))

    conditional_survival, cost = per_layer(to_the_top(own.survival), to_the_top(own.las))
    claims = np.where(np.isfinite(conditional_survival), to_the_top(own.claims), 0)
    return claims, np.nan_to_num(conditional_survival), np.nan_to_num(cost)


def blend_with_benchmark(
    own: Empirical, table: FiledTable, boundaries: Array, random: np.random.Generator | None = None
) -> tuple[Empirical, Array]:
    """The blend at every boundary, and each layer's Z. With `random`, the benchmark is drawn from its prior."""
    credibility = table.components["credibility"]
    benchmark = guards.curve_of(table.benchmark["severity"])
    claims, own_survival, own_cost = own_layers(own, boundaries)
    benchmark_survival, benchmark_cost = np.nan_to_num(
        per_layer(benchmark.survival(boundaries), benchmark.las(boundaries))
    )
    z = z_for(credibility, claims) * (claims > 0)
    cost_at = functools.partial(_cost_at, benchmark_survival, benchmark_cost, by_layer(boundaries))

    if members.blends_whole_curve(credibility):
        z_of_payments = z
        conditional_survival, z = members.blend(
            credibility, claims, own_survival.clip(0, 1), benchmark_survival, random
        )
        layer_cost = cost_at(conditional_survival) + z_of_payments * (own_cost - cost_at(own_survival))
        layer_cost = layer_cost.clip(0, by_layer(boundaries))
    else:
        if random:
            benchmark_survival = _drawn(benchmark_survival, benchmark_claims(credibility, claims), random)
            benchmark_cost = cost_at(benchmark_survival)
        conditional_survival = z * own_survival + (1 - z) * benchmark_survival
        layer_cost = z * own_cost + (1 - z) * benchmark_cost
    survival, las = accumulate(conditional_survival, layer_cost)

    # The tail weighs layers by their claims. A blended layer is worth n / Z of them, as far up as limits are priced.
    at_least_one = np.maximum(claims, 1)
    worth = at_least_one / np.maximum(z_for(credibility, at_least_one), 1e-9)
    worth = np.where(boundaries <= own.highest_limit, worth, claims)
    return attrs.evolve(own, boundaries=boundaries, survival=survival, las=las, claims=worth), z


def check_benchmark_is_drawn(own: Empirical, table: FiledTable, boundaries: Array) -> None:
    """A model that blends the whole curve draws the benchmark itself, and the documents say that it did."""
    credibility = table.components["credibility"]
    if not members.blends_whole_curve(credibility) or not uses_benchmark(table):
        return
    one, other = (blend_with_benchmark(own, table, boundaries, np.random.default_rng(seed))[0] for seed in (0, 1))
    if np.array_equal(one.survival, other.survival):
        remedy = 'Have its blend use `random`, or set benchmark = "fixed" under [bootstrap].'
        raise guards.fault(credibility, "doesn't draw the benchmark, so the intervals would be too narrow", remedy)


def _drawn(conditional_survival: Array, weight: Array, random: np.random.Generator) -> Array:
    """Each layer from the beta distribution with the benchmark's mean and this many claims' weight.

    Blended with resampled claims, it varies as the posterior does: Z^2 / n + (1 - Z)^2 / k is 1 / (n + k).
    """
    passing = np.clip(conditional_survival, 1e-9, 1 - 1e-9)
    weight = np.maximum(weight, 1e-3)  # where the claims have all the weight, the draw isn't used
    return random.beta(weight * passing, weight * (1 - passing))


def _cost_at(benchmark_survival: Array, benchmark_cost: Array, widths: Array, conditional_survival: Array) -> Array:
    """Each layer's cost at this conditional survival, if a claim that ends in it pays what the benchmark's do."""
    passing = np.clip(benchmark_survival, 1e-9, 1 - 1e-9)
    paid_if_ending = np.clip((benchmark_cost - passing * widths) / (1 - passing), 0, widths)
    return conditional_survival * widths + (1 - conditional_survival) * paid_if_ending
