"""The ten components, in the order in which they run."""

import attrs


@attrs.frozen
class Kind:
    title: str
    hook: str
    default: str
    #: What a class must have to be one of its models.
    members: tuple[str, ...]


KINDS = {
    "trend": Kind("Trend", "ilfkit_trend_models", "exponential", ("factor",)),
    "allocation": Kind("Claims of unknown table", "ilfkit_allocators", "bayes", ("shares",)),
    "lag": Kind("Payment lag", "ilfkit_lag_models", "geometric", ("weights",)),
    "credibility": Kind("Credibility", "ilfkit_credibility_models", "none", ("z",)),
    "tail": Kind("Tail", "ilfkit_tail_smoothers", "pareto", ("truncation", "fit", "survival")),
    "severity": Kind("Severity curve", "ilfkit_severity_models", "mixed_exponential", ("survival", "las", "secm")),
    "alae": Kind("Allocated loss adjustment expense", "ilfkit_alae_models", "per_occurrence", ("cost",)),
    "ulae": Kind("Unallocated loss adjustment expense", "ilfkit_ulae_models", "percent", ("cost",)),
    "risk_load": Kind("Risk load", "ilfkit_risk_loads", "meyers", ("cost",)),
    "selection": Kind("Selection", "ilfkit_selectors", "consistent", ("select",)),
}

#: The steps from claims to a curve. For a declared curve they only describe how it was made.
ESTIMATION = ("trend", "allocation", "lag", "credibility", "tail")
FITTED = ("lag", "tail", "severity")
COSTS = ("alae", "ulae", "risk_load")
