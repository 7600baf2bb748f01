"""Textbook arithmetic on a declared curve, which is the dict under `severity`."""

import math
from statistics import NormalDist


def scaled(curve, factor):
    """Return the curve of claims that are all `factor` times as large."""
    if curve["model"] == "mixed_exponential":
        return curve | {"means": [mean * factor for mean in curve["means"]]}
    if curve["model"] == "pareto":
        return curve | {"theta": curve["theta"] * factor}
    return curve | {"mu": curve["mu"] + math.log(factor)}


def las(curve, limit):
    """Return the limited average severity."""
    if curve["model"] == "mixed_exponential":
        parts = zip(curve["means"], curve["weights"], strict=True)
        return sum(weight * mean * (1 - math.exp(-limit / mean)) for mean, weight in parts)
    if curve["model"] == "pareto":
        alpha = curve["alpha"]
        theta = curve["theta"]
        return theta / (alpha - 1) * (1 - (theta / (limit + theta)) ** (alpha - 1))
    sigma = curve["sigma"]
    mean = math.exp(curve["mu"] + sigma**2 / 2)
    score = (math.log(limit) - curve["mu"]) / sigma
    return mean * NormalDist().cdf(score - sigma) + limit * (1 - NormalDist().cdf(score))


def weighted_las(curve, limit_weights):
    """Return LAS averaged over the limits. A pair counts at its first limit."""
    return sum(weight * las(curve, first_limit(limit)) for limit, weight in limit_weights.items())


def first_limit(limit):
    return int(str(limit).partition("/")[0])
