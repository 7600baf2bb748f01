"""Works out which model a table uses for a component, and which inherited options still apply to it."""

from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node, Source
from ilfkit.inheritance.merge import merge
from ilfkit.models.registry import Registry
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.options import Field, fields_of


@attrs.frozen(repr=False)
class Choice:
    model: str
    fields: dict[str, Field]
    #: The options, hung on the last table that spoke of the component.
    node: Node
    #: Where the model was named. None for the default.
    named: Node | None
    #: Options for all tables that are newer than this table's own, and still lose to them.
    shadowed: tuple[Node, ...]

    @property
    def parameters(self) -> dict[str, Node]:
        """The options given that have no default."""
        required = {key for key, field in self.fields.items() if field.required}
        return {key: node for key, node in self.node.children.items() if key in required}

    @property
    def settings(self) -> list[Node]:
        """All that the files say: the options, and the model's name."""
        options = list(self.node.children.values())
        return [*options, self.named] if self.named else options

    @property
    def complete(self) -> bool:
        return all(key in self.node.children for key, field in self.fields.items() if field.required)


def choose(
    kind: str, table: str | None, chain: Sequence[Node], registry: Registry, prevail_from: int | None = None
) -> Choice:
    """Follows the files in order. A table's own options beat those for all tables.

    The exception: from file number `prevail_from` on, options for all tables beat a table's from before that file.
    """
    settings = _Settings(kind, registry)
    place = chain[-1].at(kind)
    for depth, file in enumerate(chain):
        for_all = file.get(kind)
        if for_all:
            if prevail_from is not None and depth >= prevail_from:
                settings.give_way_to(for_all, older={earlier.source for earlier in chain[:prevail_from]})
            settings.read_for_all(for_all)
            place = for_all
        own = None if table is None else file.get("tables", table, kind)
        if own:
            settings.read_own(own)
            place = own
    return settings.choice(place)


@attrs.define
class _Settings:
    """What the files so far say of one component: for all tables, and for one table alone."""

    kind: str
    registry: Registry
    named_for_all: Node | None = None
    options_for_all: dict[str, Node] = attrs.Factory(dict)
    named_own: Node | None = None
    own_options: dict[str, Node] = attrs.Factory(dict)
    shadowed: list[Node] = attrs.Factory(list)

    @property
    def model_for_all(self) -> str:
        return str(self.named_for_all.value) if self.named_for_all else KINDS[self.kind].default

    @property
    def model(self) -> str:
        """The table's."""
        return str(self.named_own.value) if self.named_own else self.model_for_all

    def read_for_all(self, section: Node) -> None:
        named, options = _split(section)
        if named and str(named.value) != self.model_for_all:
            # The old model's options go with it, unless the table has named it for itself.
            self.options_for_all = {}
            if not self.named_own:
                self.own_options = {}
        self.named_for_all = named or self.named_for_all
        self.options_for_all = self._updated(self.options_for_all, options, self.model_for_all)

        if self.model == self.model_for_all:
            alternatives_to_own = self._made_void(self.own_options, self.model) - set(self.own_options)
            for key, node in options.items():
                is_set_otherwise = key in self.own_options and self.own_options[key].plain() != node.plain()
                if is_set_otherwise or key in alternatives_to_own:
                    self.shadowed.append(node)
        elif named:
            self.shadowed.append(named)
        else:  # they are another model's, though the table's may have options of the same names
            self.shadowed += [node for key, node in options.items() if key in self._fields(self.model)]

    def read_own(self, section: Node) -> None:
        named, options = _split(section)
        if named and str(named.value) != self.model:
            self.own_options = {}
        self.named_own = named or self.named_own
        self.own_options = self._updated(self.own_options, options, self.model)
        # What the table now says for itself was meant to win.
        spoken_of = set(options) | self._made_void(options, self.model)
        self.shadowed = [] if named else [node for node in self.shadowed if node.path[-1] not in spoken_of]

    def give_way_to(self, section: Node, older: set[Source]) -> None:
        """Drops what the table set in the older files, where this section for all tables says otherwise."""
        named, options = _split(section)
        if named and self.named_own and self.named_own.source in older:
            if str(named.value) != self.model:
                self.own_options = {}
            self.named_own = None
        if self.model == self.model_for_all:
            overruled = set(options) | self._made_void(options, self.model)
            for key in overruled:
                if key in self.own_options and self.own_options[key].source in older:
                    del self.own_options[key]

    def choice(self, place: Node) -> Choice:
        inherited = self.options_for_all if self.model == self.model_for_all else {}
        options = self._updated(inherited, self.own_options, self.model)
        return Choice(
            model=self.model,
            fields=self._fields(self.model),
            node=attrs.evolve(place, value=options),
            named=self.named_own or self.named_for_all,
            shadowed=tuple(self.shadowed),
        )

    def _updated(self, old: dict[str, Node], new: dict[str, Node], model: str) -> dict[str, Node]:
        void = self._made_void(new, model)
        kept = {key: node for key, node in old.items() if key not in void}
        return kept | {key: merge(kept.get(key), node) for key, node in new.items()}

    def _made_void(self, options: dict[str, Node], model: str) -> set[str]:
        """The alternatives to these options, such as `target` to `lambda`."""
        fields = self._fields(model)
        return {replaced for key in options if key in fields for replaced in fields[key].option.replaces}

    def _fields(self, model: str) -> dict[str, Field]:
        models = self.registry[self.kind]
        return fields_of(models[model].cls) if model in models else {}


def _split(section: Node) -> tuple[Node | None, dict[str, Node]]:
    """The model that a section names, and its options."""
    options = dict(section.children)
    return options.pop("model", None), options
