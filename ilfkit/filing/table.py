"""One table of a filing, with the model that it uses for each step."""

import datetime
from collections.abc import Mapping

import attrs
import numpy as np

from ilfkit.config.origin import Origin
from ilfkit.config.sections import DeclaredTable, Limits
from ilfkit.config.source import Node
from ilfkit.models import guards, members
from ilfkit.models.component import Component
from ilfkit.plugin_api.cover import by_first_limit
from ilfkit.plugin_api.findings import Finding
from ilfkit.plugin_api.options import fields_of
from ilfkit.plugin_api.values import Basis, Usage


@attrs.frozen(repr=False, kw_only=True)
class OverrideHistory:
    """What has happened to a table since its overrides were judged."""

    is_inherited: bool = False
    curve_was_replaced: bool = False
    curve_was_projected: bool = False


@attrs.frozen(repr=False, eq=False, kw_only=True)
class FiledTable:
    key: str
    declared: DeclaredTable
    node: Node
    #: For a declared curve, the steps of estimation appear only if the filing describes them.
    components: Mapping[str, Component] = attrs.Factory(dict)
    estimated: bool = False
    #: Whether the filing's [experience] is the data behind this table's curve.
    from_experience: bool = False
    #: For an estimated table: the severity and ALAE that it would have without claims.
    benchmark: Mapping[str, Component] = attrs.Factory(dict)
    #: The trend that its claims would get, even where that is no part of a declared curve's account.
    trend: Component | None = None
    #: Whose the declared curve is. None if the table has none.
    curve_origin: Origin | None = None
    override_history: OverrideHistory = OverrideHistory()
    findings: tuple[Finding, ...] = ()
    #: Those that matter only if the declared curve is priced, or is blended with the claims.
    curve_findings: tuple[Finding, ...] = ()

    @property
    def declared_curve(self) -> Component | None:
        """The table's benchmark if it is estimated, and otherwise its curve."""
        return (self.benchmark if self.estimated else self.components).get("severity")

    @property
    def develops(self) -> bool:
        development = self.components.get("development")
        return isinstance(development, Component) and not development.is_default

    @property
    def weighs_lags(self) -> bool:
        """Whether the table is estimated from claims that are weighted by their payment lags."""
        return self.estimated and self.components["lag"].supplied.name != "none"

    @property
    def is_only_factors(self) -> bool:
        return bool(self.declared.factors)

    @property
    def name(self) -> str:
        return self.declared.name or self.key

    @property
    def short_name(self) -> str:
        return self.declared.short_name or self.name

    def truncated_at(self, point: float | None) -> "FiledTable":
        """The table with its tail held at this point, if the tail takes one as an option."""
        return self.with_tail_option("truncation", point)

    def with_tail_option(self, key: str, value: object) -> "FiledTable":
        tail = self.components["tail"]
        option = fields_of(tail.supplied.cls).get(key)
        if value is None or option is None or option.required:
            return self
        return self.with_component(attrs.evolve(tail, arguments={**tail.arguments, option.argument: value}))

    def with_component(self, component: Component) -> "FiledTable":
        return attrs.evolve(self, components={**self.components, component.kind: component})

    def trend_date(self, trend: Component, severity: Component, limits: Limits) -> datetime.date | None:
        """The date that a trend runs to. It gives that as a fact, so it is asked as if the table were priced."""
        sizes = np.array(limits.sizes, dtype=float)
        curve = guards.curve_of(severity)
        no_cost = np.zeros(len(sizes))
        basis = Basis(
            limits=sizes,
            curve=curve,
            las=no_cost if severity.model is None else curve.las(sizes),
            alae=no_cost,
            ulae=no_cost,
            limit_weights=by_first_limit(self.declared.limit_weights),
            policy_limits={},
        )
        usage = Usage(
            key=self.key, name=self.short_name, model=trend.model, basis=basis, estimated=False, empirical=None
        )
        return members.trend_date(trend, usage)
