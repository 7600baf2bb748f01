"""What a model may add to the members that its component requires. docs/plugins.md says what each takes and gives.

models/members.py is the one reader of them. An option is never one of these, whatever it is called, and no other name
on a model means anything to the engine.
"""

from typing import TypeVar

Method = TypeVar("Method")

#: Members that count by their name alone.
MEMBERS = (
    "explanation",
    "summary",
    "facts",
    "cautions",
    "exhibits",
    "formula",
    "las_formula",
    "secm_formula",
    "fit",
    "scaled",
)

#: Members that count only where they are marked, since a released plugin may use any name for its own ends.
ABILITIES: dict[str, tuple[str, ...]] = {
    "trend": ("annual_rates",),
    "development": ("uses_steps", "incurred_growth", "count_growth"),
    "allocation": ("pooled_lag", "eligible_tables"),
    "lag": ("late_lag_ratio", "run_off", "cross_check"),
    "credibility": ("learned", "learned_together", "blend"),
    "severity": ("projected", "keeps_layers", "quick_fit"),
    "frequency": ("with_mean",),
    "alae": ("policy_years", "with_claims_ratio"),
    "selection": ("change_caps", "selects_pairs"),
}

ABILITY_MARK = "_ilfkit_ability"


def ability(method: Method) -> Method:
    """Mark a model's `method` as one that the engine is to call. docs/plugins.md lists the abilities."""
    function = getattr(method, "__func__", method)  # under @staticmethod or @classmethod
    setattr(function, ABILITY_MARK, True)
    return method
