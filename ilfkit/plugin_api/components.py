"""The components, in the order in which they run."""

import attrs

from ilfkit.plugin_api.hookspecs import (
    Allocator,
    Cost,
    Credibility,
    Development,
    Frequency,
    Lag,
    RiskLoad,
    Selector,
    Survival,
    Tail,
    Trend,
)
from ilfkit.plugin_api.values import Curve


@attrs.frozen
class Kind:
    title: str
    hook: str
    #: The model that runs where the filing names none.
    default: str
    protocol: type

    @property
    def members(self) -> list[str]:
        """What a class must have to be one of its models."""
        return members_of(self.protocol)


def members_of(protocol: type) -> list[str]:
    return [name for name in vars(protocol) if not name.startswith("_")]


KINDS = {
    "trend": Kind("Trend", "ilfkit_trend_models", "exponential", Trend),
    "development": Kind("Development of open claims", "ilfkit_development_models", "none", Development),
    "survival": Kind("Survival", "ilfkit_survival_estimators", "product_limit", Survival),
    "allocation": Kind("Claims of unknown table", "ilfkit_allocators", "bayes", Allocator),
    "lag": Kind("Payment lag", "ilfkit_lag_models", "geometric", Lag),
    "credibility": Kind("Credibility", "ilfkit_credibility_models", "none", Credibility),
    "tail": Kind("Tail", "ilfkit_tail_smoothers", "pareto", Tail),
    "severity": Kind("Severity curve", "ilfkit_severity_models", "mixed_exponential", Curve),
    "frequency": Kind("Claim count", "ilfkit_frequency_models", "negative_binomial", Frequency),
    "alae": Kind("Allocated loss adjustment expense", "ilfkit_alae_models", "per_occurrence", Cost),
    "ulae": Kind("Unallocated loss adjustment expense", "ilfkit_ulae_models", "percent", Cost),
    "risk_load": Kind("Risk load", "ilfkit_risk_loads", "meyers", RiskLoad),
    "selection": Kind("Selection", "ilfkit_selectors", "consistent", Selector),
}

#: The steps from claims to a curve. For a declared curve they only describe how it was made.
ESTIMATION = ("trend", "development", "survival", "allocation", "lag", "credibility", "tail")
#: The components whose models may be fitted to claims.
FITTED = ("lag", "tail", "severity")
#: The components that add to the indemnity, as a sentence names them.
COST_NAMES = {"alae": "ALAE", "ulae": "ULAE", "risk_load": "the risk load"}
COSTS = tuple(COST_NAMES)
