"""Compares a filing with the one that it rests on."""

from collections.abc import Callable

from ilfkit.analysis.comparison import Comparison, compare_reviews
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.errors import InputError
from ilfkit.pricing.review import Review


def compare_with_base(review: Review, review_filing: Callable[[Filing], Review]) -> Comparison | None:
    for base in review.filing.bases:
        try:
            return compare_reviews(review_filing(base()), review)
        except InputError:  # a fragment that isn't a filing by itself has no factors to depart from
            continue
    return None


def factors_differ(comparison: Comparison) -> bool:
    for key in comparison.table_effects:
        old_rows = comparison.a.tables[key].rows
        for limit, row in comparison.b.tables[key].rows.items():
            if limit in old_rows and row.selected != old_rows[limit].selected:
                return True
    return False
