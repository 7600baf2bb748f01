"""Rows of claims, as an array for each of their columns."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ilfkit.claims.reasons import Reasons
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, Indices


@attrs.frozen(eq=False, kw_only=True)
class Rows:
    source: Indices
    line: Indices
    #: Why the row can't be used, or 0.
    reason: Reasons
    #: A fault that matters only in a settled claim with a payment: an open one may lack a date, say.
    flaw: Reasons
    table: Indices
    #: As Fields.states gives it.
    state: Indices
    outside: Flags
    #: A day, a year or a lag, as the file has it. NaN if unknown.
    accident: Array
    #: Where the claims give a close date, it is that.
    payment: Array
    paid: Array
    limit: Array
    attachment: Array
    reserve: Array
    count: Array
    #: False for the further rows of an occurrence.
    leads: Flags
    # These are None where the claims don't give them.
    deductible: Array | None = None
    alae: Array | None = None
    valued: Array | None = None
    reported: Array | None = None
    #: Whether a status or a close date says that the claim is closed, where its reserve is to be developed.
    marked_closed: Flags | None = None
    #: The day of the row's own payment, where a close date has taken its place.
    own_payment: Array | None = None
    #: The time of an occurrence's last payment, where `payment` is the mean of several.
    last_payment: Array | None = None
    #: A number that the rows of one occurrence share at all valuations, where its history is wanted.
    occurrence: Indices | None = None
    #: With split limits, the second of the two. `limit` is then one person's.
    accident_limit: Array | None = None
    #: The second limit, in a filing of pairs, or 0. A row there is one person's claim, and has no `accident_limit`.
    aggregate: Array | None = None

    @property
    def columns(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False, filter=lambda _, values: values is not None)

    @property
    def incurred(self) -> Array:
        """Paid and reserved, up to the limit."""
        return np.asarray(np.clip(self.paid + np.maximum(self.reserve, 0), 0, self.most_payable))

    @property
    def unseen_below(self) -> Array:
        """The size under which the policy pays nothing."""
        return self.attachment if self.deductible is None else self.attachment + self.deductible

    @property
    def before_deductible(self) -> Array:
        """What would have been paid without one.

        Some policies take the deductible out of their limit, and others don't. Under both, a claim that comes to the
        limit with its deductible is at least that large.
        """
        if self.deductible is None:
            return self.paid
        with_deductible = np.minimum(self.paid + self.deductible, np.maximum(self.limit, self.paid))
        return np.where(self.paid > 0, with_deductible, self.paid)

    @property
    def most_payable(self) -> Array:
        return self.limit if self.accident_limit is None else self.accident_limit

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        columns = [part.columns for part in parts]
        return cls(**{name: np.concatenate([of_part[name] for of_part in columns]) for name in columns[0]})

    def only(self, which: Flags | Indices) -> "Rows":
        return Rows(**{name: values[which] for name, values in self.columns.items()})
