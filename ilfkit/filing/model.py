"""A filing, as the rest of the engine sees it."""

import datetime
from collections.abc import Mapping

import attrs

from ilfkit.config.printed import PrintedFile
from ilfkit.config.sections import DeclaredTable, Sections
from ilfkit.config.source import Node, Source
from ilfkit.filing.in_force import InForce
from ilfkit.inheritance.chain import last_to_set
from ilfkit.models.component import Component
from ilfkit.plugin_api.options import fields_of
from ilfkit.plugin_api.plain import flattened
from ilfkit.tabular.datafile import DataFile


@attrs.frozen
class Move:
    """A file that, as a filing by itself, brings a declared curve to its trend's date."""

    depth: int
    trend: Component


@attrs.frozen(kw_only=True)
class Dating:
    """What the files say of the cost level of a table's declared curve."""

    #: The file that declares the curve.
    declared_at: int
    #: The date that a file gives it.
    cost_level: datetime.date | None
    #: The trend that it was made with, whose date is otherwise the curve's.
    trend: Component | None
    #: Whether that trend was merely inherited by the file that declares the curve.
    assumed: bool
    #: Whether the date comes from a later file than the curve.
    is_redated: bool
    moves: tuple[Move, ...]


@attrs.frozen(eq=False, kw_only=True)
class FiledTable:
    key: str
    declared: DeclaredTable
    #: For a declared curve, the steps of estimation appear only if the filing describes them.
    components: Mapping[str, Component]
    estimated: bool
    #: Whether the filing's [experience] is the data behind this table's curve.
    from_experience: bool
    #: For an estimated table: the severity and ALAE that it would have without claims.
    benchmark: Mapping[str, Component]
    #: The files from before the one that gave the table its curve.
    superseded: tuple[Source, ...]
    #: The trend that its claims would get, even where that is no part of a declared curve's account.
    trend: Component | None
    #: None without a declared curve.
    dating: Dating | None
    node: Node

    @property
    def declared_curve(self) -> Component:
        """For a table with `dating`: its benchmark if it is estimated, and otherwise its curve."""
        return self.benchmark.get("severity") or self.components["severity"]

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


@attrs.frozen(eq=False, kw_only=True)
class Filing:
    sections: Sections
    tables: Mapping[str, FiledTable]
    #: The trend and the allocator for claims of unknown table.
    unclassified: Mapping[str, Component]
    #: The files, from the one that extends nothing to the filing's own, and all of them merged.
    chain: tuple[Node, ...]
    root: Node
    #: The filing that this one replaces.
    in_force: InForce | None = None
    scenarios: Mapping[str, "Filing"] = attrs.Factory(dict)
    printed: tuple[PrintedFile, ...] = ()
    data_files: tuple[DataFile, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def source(self) -> Source:
        return self.chain[-1].source

    @property
    def stem(self) -> str:
        return self.source.path.stem

    def describes_claims(self, key: str) -> bool:
        return last_to_set(self.chain, "experience", key) >= last_to_set(self.chain, "claims")

    @property
    def is_companys(self) -> bool:
        return self.sections.filing.filer == "company"

    @property
    def uses_claims(self) -> bool:
        return any(table.estimated for table in self.tables.values())

    @property
    def counts_cover(self) -> bool:
        """Whether claims are also counted by how high their policies reach, which the default estimator can spare."""
        estimators = [table.components["survival"].supplied for table in self.tables.values() if table.estimated]
        return any(estimator.cls is not estimator.default for estimator in estimators)

    @property
    def own_settings(self) -> dict[str, str]:
        """What the last file sets, by dotted key. For a scenario, that is what it changes."""
        return dict(flattened("", self.chain[-1].plain()))

    def owns(self, node: Node) -> bool:
        """Whether a value was written in the filing's own file, and not inherited."""
        return node.source is self.chain[-1].source
