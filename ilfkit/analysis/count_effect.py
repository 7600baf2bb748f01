"""The indicated factors of pairs under other claim counts than the filing's."""

from collections.abc import Sequence

import attrs

from ilfkit.config.sections import Sections
from ilfkit.models import members
from ilfkit.models.frequency_guard import GuardedFrequency, check_frequency
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.errors import InputError
from ilfkit.plugin_api.numerics import Array
from ilfkit.pricing.indicated import factors_at
from ilfkit.pricing.inputs import TableInputs

_MULTIPLES_OF_MEAN = (0.5, 2, 10)


def factors_by_count(table: TableInputs, pairs: Sequence[Cover], sections: Sections) -> dict[float | None, Array]:
    """By the mean count, where the model can take another. None stands for exactly one claim."""
    decimals = sections.rounding.costs
    by_count: dict[float | None, Array] = {}
    one_claim = attrs.evolve(table, basic=Cover(table.basic.limit))
    by_count[None] = factors_at(one_claim, [Cover(pair.limit) for pair in pairs], decimals)

    frequency = table.components["frequency"]
    for multiple in _MULTIPLES_OF_MEAN:
        mean = multiple * GuardedFrequency(frequency).mean
        try:
            other = members.with_mean(frequency, mean)
            if other:
                check_frequency(other)
                by_count[mean] = factors_at(table.with_component(other), pairs, decimals)
        except InputError:  # the filing asked for no such count, so its failure must not stop the documents
            continue
    return by_count
