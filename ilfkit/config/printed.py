"""The published figures that a filing's files declare, to be tied out."""

from collections.abc import Mapping
from typing import Annotated, Literal

import attrs

from ilfkit import size_limits
from ilfkit.config.limits import Limit, check_sizes
from ilfkit.plugin_api.errors import OptionError
from ilfkit.plugin_api.options import Option

Figure = Literal["las", "alae", "ulae", "process_risk", "parameter_risk", "indicated", "selected"]
ByLimit = Mapping[Limit, Annotated[float, Option(minimum=0)]]


@attrs.frozen(repr=False)
class Explanation:
    up_to: Annotated[float, Option("The largest difference that the reason accounts for", above=0)]
    reason: Annotated[str, Option("Why the figures differ, for the exhibit")]

    def __attrs_post_init__(self) -> None:
        if not self.reason.strip():
            raise OptionError("reason", "is blank", "Say why the figures differ.")


@attrs.frozen(repr=False)
class Printed:
    las: Annotated[ByLimit, Option("The published limited average severities")] = attrs.Factory(dict)
    alae: Annotated[ByLimit, Option("The published ALAE")] = attrs.Factory(dict)
    ulae: Annotated[ByLimit, Option("The published ULAE")] = attrs.Factory(dict)
    process_risk: Annotated[ByLimit, Option("The published process risk load")] = attrs.Factory(dict)
    parameter_risk: Annotated[ByLimit, Option("The published parameter risk load")] = attrs.Factory(dict)
    indicated: Annotated[ByLimit, Option("The published indicated factors")] = attrs.Factory(dict)
    selected: Annotated[ByLimit, Option("The published selected factors")] = attrs.Factory(dict)
    explained: Annotated[
        Mapping[Figure, Explanation], Option("Differences that are disclosed with a reason, and so don't fail")
    ] = attrs.Factory(dict)

    def __attrs_post_init__(self) -> None:
        for key, column in attrs.asdict(self, recurse=False).items():
            check_sizes(key, list(column), size_limits.LIMITS)
        for figure in self.explained:
            if not getattr(self, figure):
                message = f"speaks of {figure}, which this file doesn't give"
                raise OptionError("explained", message, "Move it to the file that has those figures.")
