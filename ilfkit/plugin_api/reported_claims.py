"""What the engine hands to a development model."""

import attrs

from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Flags, _read_only


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Steps:
    """What happened to claims between one valuation and the next. Steps that are alike share one entry.

    Args:
        age, months: The claim's age in months at the first of the two valuations, and the months between them.
        count: How many steps the entry stands for.
        before, after: The claim's size at each valuation. It is 0 where nothing was incurred.
        was_open, is_open: Whether the claim was open at each.
        was_at_limit, is_at_limit: Whether it stood at its policy limit at each, so that its full size is hidden.
    """

    age: Array = attrs.field(converter=_read_only)
    months: Array = attrs.field(converter=_read_only)
    count: Array = attrs.field(converter=_read_only)
    before: Array = attrs.field(converter=_read_only)
    after: Array = attrs.field(converter=_read_only)
    was_open: Flags = attrs.field(converter=_read_only)
    is_open: Flags = attrs.field(converter=_read_only)
    was_at_limit: Flags = attrs.field(converter=_read_only)
    is_at_limit: Flags = attrs.field(converter=_read_only)


@attrs.frozen(repr=False, eq=False, kw_only=True)
class ReportedClaims:
    """The open and closed claims at the latest valuation. Claims that are alike share one entry.

    Every size is from the ground up, and is trended to the filing's cost level.

    Args:
        age: The months from the start of the entry's accident year to the valuation.
        count: How many claims the entry stands for. In a resample it may be 0.
        size: Paid plus reserve, with any deductible or attachment added. It is 0 where nothing is incurred.
        is_open: Whether the claims are open.
        floor, top: The sizes at which the policy starts and stops paying. `top` is infinite where there is no limit.
        trend: The factor by which the entry's amounts were trended.
        steps: What earlier valuations show. It has no entry where there is only one valuation.
    """

    age: Array = attrs.field(converter=_read_only)
    count: Array = attrs.field(converter=_read_only)
    size: Array = attrs.field(converter=_read_only)
    is_open: Flags = attrs.field(converter=_read_only)
    floor: Array = attrs.field(converter=_read_only)
    top: Array = attrs.field(converter=_read_only)
    trend: Array = attrs.field(converter=_read_only)
    steps: Steps
