"""Works out which model a table uses for a component, and which inherited options still apply to it."""

from collections.abc import Sequence

import attrs

from ilfkit.filing.inherit import merge
from ilfkit.filing.registry import Registry
from ilfkit.filing.source import Node
from ilfkit.plugin_api.components import KINDS
from ilfkit.plugin_api.options import Field, fields_of


@attrs.frozen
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
        return {
            key: node for key, node in self.node.children.items() if key in self.fields and self.fields[key].required
        }

    @property
    def complete(self) -> bool:
        return len(self.parameters) == sum(field.required for field in self.fields.values())


def choose(
    kind: str, table: str | None, chain: Sequence[Node], registry: Registry, prevail_from: int | None = None
) -> Choice:
    """Follows the files in order. A table's own options beat those for all tables.

    The exception: from file number `prevail_from` on, options for all tables beat a table's from before that file.
    """

    def fields(model: str) -> dict[str, Field]:
        return fields_of(registry[kind][model].cls) if model in registry[kind] else {}

    def update(options: dict[str, Node], given: dict[str, Node], model: str) -> dict[str, Node]:
        void = {old for key in given if key in fields(model) for old in fields(model)[key].option.replaces}
        kept = {key: node for key, node in options.items() if key not in void}
        return kept | {key: merge(options.get(key), node) for key, node in given.items()}

    def name(node: Node | None) -> str:
        return KINDS[kind].default if node is None else str(node.value)

    shared: dict[str, Node] = {}
    own: dict[str, Node] = {}
    shared_name = own_name = place = None
    shadowed: list[Node] = []
    for depth, file in enumerate(chain):
        if section := file.get(kind):
            given = dict(section.children)
            named = given.pop("model", None)
            if prevail_from is not None and depth >= prevail_from:
                old = {earlier.source for earlier in chain[:prevail_from]}
                if named and own_name and own_name.source in old:
                    own, own_name = (own if name(own_name) == name(named) else {}), None
                if name(own_name or shared_name) == name(shared_name):
                    kept = update(own, given, name(shared_name))
                    own = {key: node for key, node in own.items() if kept.get(key) is node or node.source not in old}
            if named and name(named) != name(shared_name):
                shared, own = {}, own if own_name else {}
            shared_name = named or shared_name
            shared, place = update(shared, given, name(shared_name)), section
            if own_name and name(own_name) != name(shared_name):
                shadowed += [named] if named else []
            else:
                shadowed += [node for key, node in given.items() if key in own and own[key].plain() != node.plain()]
        if table is not None and (section := file.get("tables", table, kind)):
            given = dict(section.children)
            named = given.pop("model", None)
            if named and name(named) != name(own_name or shared_name):
                own = {}
            own_name = named or own_name
            own, place = update(own, given, name(own_name or shared_name)), section
            shadowed = [node for node in shadowed if not named and node.path[-1] not in given]

    model = name(own_name or shared_name)
    options = update(shared if model == name(shared_name) else {}, own, model)
    place = place or chain[-1].at(kind)
    return Choice(model, fields(model), attrs.evolve(place, value=options), own_name or shared_name, tuple(shadowed))
