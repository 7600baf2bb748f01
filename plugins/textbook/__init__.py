"""Well-known alternatives to ISO's method."""

import ilfkit

from . import (
    capped,
    costs,
    credibility,
    curve_credibility,
    curves,
    development_factors,
    empirical,
    estimation,
    frequency,
    history,
    layer_average,
    piecewise_trend,
    selection,
    tails,
)


@ilfkit.hookimpl
def ilfkit_trend_models() -> list[type]:
    return [piecewise_trend.Piecewise, estimation.NoTrend]


@ilfkit.hookimpl
def ilfkit_development_models() -> list[type]:
    return [estimation.NoDevelopment, history.History, development_factors.Factors]


@ilfkit.hookimpl
def ilfkit_survival_estimators() -> list[type]:
    return [layer_average.LayerAverage]


@ilfkit.hookimpl
def ilfkit_allocators() -> list[type]:
    return [estimation.NoAllocation]


@ilfkit.hookimpl
def ilfkit_lag_models() -> list[type]:
    return [estimation.DeclaredLag, estimation.NoLag]


@ilfkit.hookimpl
def ilfkit_credibility_models() -> list[type]:
    return [curve_credibility.CurveCredibility, credibility.LayerCredibility]


@ilfkit.hookimpl
def ilfkit_tail_smoothers() -> list[type]:
    return [tails.LognormalTail, tails.WeibullTail, tails.NoTail]


@ilfkit.hookimpl
def ilfkit_severity_models() -> list[type]:
    return [curves.Lognormal, curves.Pareto, empirical.EmpiricalSeverity]


@ilfkit.hookimpl
def ilfkit_frequency_models() -> list[type]:
    return [frequency.NegativeBinomial, frequency.Poisson, frequency.MixedNegativeBinomial, frequency.DeclaredCount]


@ilfkit.hookimpl
def ilfkit_alae_models() -> list[type]:
    return [costs.FixedAlae, costs.ProportionalAlae, costs.NoCost]


@ilfkit.hookimpl
def ilfkit_ulae_models() -> list[type]:
    return [costs.NoCost]


@ilfkit.hookimpl
def ilfkit_risk_loads() -> list[type]:
    return [costs.Variance, costs.StandardDeviation, costs.ProportionalHazard, costs.NoCost]


@ilfkit.hookimpl
def ilfkit_selectors() -> list[type]:
    return [selection.Indicated, capped.Capped]
