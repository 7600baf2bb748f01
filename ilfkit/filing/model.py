"""A filing, as the rest of the engine sees it. All that follows from its having several files is settled already."""

from collections.abc import Callable, Mapping

import attrs

from ilfkit.config.origin import Origin
from ilfkit.config.printed import Printed
from ilfkit.config.sections import Sections
from ilfkit.config.source import Node, Source
from ilfkit.filing.in_force import InForce
from ilfkit.filing.table import FiledTable
from ilfkit.models import members
from ilfkit.models.component import Component
from ilfkit.plugin_api.cover import Cover
from ilfkit.plugin_api.findings import Finding
from ilfkit.tabular.datafile import DataFile

#: Gives a filing that another rests on, which few commands need. It raises InputError if that is only a fragment.
RelatedFiling = Callable[[], "Filing"]


@attrs.frozen(repr=False, eq=False, kw_only=True)
class PrintedFigures:
    """One file's published figures. They are those of that file as a filing by itself, and not of its heirs."""

    source: Source
    #: By table. It reads them once, since only `check` and the documents need those of a shipped file.
    read: Callable[[], Mapping[str, Printed]]
    #: They are held against the first of these that is a whole filing, or else against the filing that has them.
    published_for: tuple[RelatedFiling, ...]


@attrs.frozen(repr=False, eq=False, kw_only=True)
class Filing:
    #: The file that was asked for.
    source: Source
    #: Every key in force, with the place where it was written.
    root: Node
    sections: Sections
    tables: Mapping[str, FiledTable]
    #: The trend, the development and the allocator for claims of unknown table.
    unclassified: Mapping[str, Component]
    #: Each TOML file that was read, and whose its inputs are.
    origins: Mapping[Source, Origin]
    #: The keys of [experience] that were given for the filing's claims, and not for the data behind a declared curve.
    experience_of_claims: frozenset[str]
    #: The filing that this one replaces.
    in_force: InForce | None = None
    #: The filing that this one departs from is the first of these that is whole and can be compared with it.
    bases: tuple[RelatedFiling, ...] = ()
    #: An earlier filing that this one follows, if it doesn't say that it replaces it.
    not_replaced: RelatedFiling | None = None
    #: Whether the book's file was named for an earlier filing, and this one has only inherited the name.
    inherits_book: bool = False
    scenarios: Mapping[str, "Filing"] = attrs.Factory(dict)
    #: For a scenario, what it changes.
    changes: Node | None = None
    printed: tuple[PrintedFigures, ...] = ()
    data_files: tuple[DataFile, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def stem(self) -> str:
        return self.source.path.stem

    @property
    def is_companys(self) -> bool:
        return self.sections.filing.filer == "company"

    @property
    def uses_claims(self) -> bool:
        return any(table.estimated for table in self.tables.values())

    @property
    def develops(self) -> bool:
        """Whether open claims are developed. That holds for every estimated table, or for none."""
        return any(table.develops for table in self.tables.values())

    @property
    def learns_from_steps(self) -> bool:
        """Whether some table's development rests on how claims moved between earlier valuations."""
        models = [table.components["development"] for table in self.tables.values() if table.develops]
        return any(map(members.uses_steps, models))

    @property
    def keeps_histories(self) -> bool:
        """Whether each claim's history is needed, beside the counts by layer."""
        hindsight = self.sections.hindsight
        return self.develops or bool(hindsight and hindsight.years)

    @property
    def counts_cover(self) -> bool:
        """Whether claims are also counted by how high their policies reach, which the default estimator can spare."""
        estimators = [table.components["survival"] for table in self.tables.values() if table.estimated]
        return any(not estimator.is_default for estimator in estimators)

    @property
    def origin(self) -> Origin:
        return self.origins[self.source]

    def origin_of(self, written: "Node | Filing") -> Origin:
        """Whose a value is, or a filing that this one rests on."""
        return self.origins[written.source]

    def is_anothers(self, *keys: str) -> bool:
        """Whether this key is set, and by someone other than the filing's owner."""
        node = self.root.get(*keys)
        return node is not None and not self.origin_of(node).has_owner_of(self.origin)

    def factor_in_force(self, table: str, cover: Cover) -> float | None:
        return self.in_force.factors.get(table, {}).get(cover) if self.in_force else None

    def describes_claims(self, key: str) -> bool:
        return key in self.experience_of_claims

    def place(self, *keys: str) -> Node:
        """Where the user would write this key, for a message."""
        return Node({}, self.source, keys)

    def owns(self, node: Node) -> bool:
        """Whether a value was written in the filing's own file. The checks at load hold those to more."""
        return node.source is self.source
