"""What the templates are told of the development of open claims."""

from typing import Any

import attrs
import numpy as np

from ilfkit.analysis.full_review import FullReview
from ilfkit.claims.counts import OPEN_CLAIM_EVIDENCE
from ilfkit.claims.years import date_of
from ilfkit.development.steps import step_days
from ilfkit.development.year_accounts import Stages


def development_variables(review: FullReview) -> dict[str, Any] | None:
    if not review.development:
        return None
    years = review.development.years
    developer = review.development.developer
    valuations = developer.histories.valuations
    by_chain_ladder = np.isnan(developer.count_growth[developer.entries.groups.total(developer.count) > 0]).any()
    return {
        "valuations": len(valuations),
        "valuations_used": len(step_days(valuations)),
        "first_valuation": date_of(valuations[0]),
        "valued": developer.histories.valued,
        "open_claims": sum(year.claims.open for year in years),
        "dollars": {stage: sum(getattr(year.dollars, stage) for year in years) for stage in attrs.fields_dict(Stages)},
        "by_chain_ladder": bool(by_chain_ladder),
        "has_report_dates": developer.histories.claims.reported is not None,
        "open_claim_evidence": OPEN_CLAIM_EVIDENCE,
        "learns_from_steps": review.filing.learns_from_steps,
    }
