"""Where each of a table's inputs came from, and which steps ran for it. Documents speak only from these."""

from collections.abc import Iterator

import attrs

from ilfkit.config.origin import Origin
from ilfkit.config.source import Node
from ilfkit.filing.model import Filing
from ilfkit.models.component import Component
from ilfkit.plugin_api.components import COSTS
from ilfkit.plugin_api.options import fields_of
from ilfkit.pricing.factors import PricedTable
from ilfkit.pricing.review import Review


@attrs.frozen(repr=False)
class InputSource:
    #: A component, or one of: curve, benchmark, claims, factors, projection, weights, book_weights, current,
    #: current_before and overrides.
    input: str
    #: The options that came from there, where the input has any.
    options: tuple[str, ...]
    origin: Origin


def steps_of(review: Review, table: PricedTable) -> list[str]:
    """What was computed in this run, in order. How a declared curve was once made is no part of that."""
    if table.filed.is_only_factors:
        return []
    steps: list[str] = []
    if table.estimate:
        steps += _estimation_steps(review, table)
    elif table.inputs.is_projected:
        steps.append("projection")
    if "frequency" in table.components:
        steps.append("frequency")
    steps += [kind for kind in COSTS if _does_something(table.components[kind])]
    steps.append("selection")
    if table.overrides:
        steps.append("overrides")
    return steps


def _estimation_steps(review: Review, table: PricedTable) -> Iterator[str]:
    components = table.components
    if _does_something(components["trend"]):
        yield "trend"
    if table.filed.develops:
        yield "development"
    yield "survival"
    if has_unclassified_claims(review) and _does_something(components["allocation"]):
        yield "allocation"
    if _does_something(components["lag"]):
        yield "lag"
    if table.inputs.is_projected:
        yield "projection"
    if table.estimate and table.estimate.blended:
        yield "credibility"
    if table.estimate and table.estimate.truncation:
        yield "tail"
    yield "severity"


def _does_something(component: Component) -> bool:
    return component.supplied.name != "none"


def has_unclassified_claims(review: Review) -> bool:
    if not review.counts:
        return False
    unclassified = len(review.tables)  # they are counted as one table after the last
    return bool((review.counts.cells.table == unclassified).any())


def sources_of(review: Review, table: PricedTable) -> list[InputSource]:
    filing = review.filing
    node = table.filed.node
    steps = steps_of(review, table)
    sources = []
    if table.filed.is_only_factors:
        sources += _of_entries(filing, "factors", node.at("factors"))
    elif not table.estimate:
        sources.append(InputSource("curve", (), curve_origin(filing, table)))
    else:
        sources.append(InputSource("claims", (), filing.origin_of(filing.root.at("claims"))))
        if table.estimate.blended:
            sources.append(InputSource("benchmark", (), curve_origin(filing, table)))

    for step in table.inputs.projection.steps if table.inputs.projection else ():
        sources.append(InputSource("projection", (), step.origin))
    for kind, component in table.components.items():
        if kind in steps:
            sources += component_sources(filing, component)

    if table.filed.declared.limit_weights:
        sources += _of_entries(filing, "weights", node.at("limit_weights"))
    elif table.inputs.limit_weights:
        sources.append(InputSource("weights", (), filing.origin_of(filing.root.at("claims"))))
    if table.book:
        sources.append(InputSource("book_weights", (), filing.origin_of(filing.root.at("book", "file"))))
    if filing.in_force and table.key in filing.in_force.factors:
        sources.append(InputSource("current", (), in_force_origin(filing)))
    for source in _of_entries(filing, "current", node.at("current")):
        # Those that an earlier filing called current are the ones before it, and not its own.
        is_earlier = source.origin != filing.origin
        sources.append(attrs.evolve(source, input="current_before") if is_earlier else source)
    if table.overrides:
        sources.append(InputSource("overrides", (), filing.origin_of(node.at("overrides"))))
    return list(dict.fromkeys(sources))


def component_sources(filing: Filing, component: Component) -> list[InputSource]:
    """The options that a model was given, by whose they are."""
    fields = fields_of(component.supplied.cls)
    options_by_origin: dict[Origin, list[str]] = {}
    for key, option in component.node.children.items():
        if key in fields and fields[key].argument in component.arguments:
            for entry in list(option.children.values()) or [option]:  # a later file may add a year to a table of them
                options_by_origin.setdefault(filing.origin_of(entry), []).append(key)
    return [
        InputSource(component.kind, tuple(dict.fromkeys(keys)), origin) for origin, keys in options_by_origin.items()
    ]


def curve_origin(filing: Filing, table: PricedTable) -> Origin:
    """Whose the declared curve is. A table without one has the filing's own."""
    return table.filed.curve_origin or filing.origin


def in_force_origin(filing: Filing) -> Origin:
    if filing.in_force is None:
        raise LookupError("the filing replaces none")
    in_force = filing.in_force
    own = in_force.owner == filing.origin.owner
    return Origin(owner=in_force.owner, own=own, filing=in_force.prior.designation, date=in_force.issued)


def _of_entries(filing: Filing, name: str, by_limit: Node) -> list[InputSource]:
    origins = dict.fromkeys(filing.origin_of(entry) for entry in by_limit.children.values())
    return [InputSource(name, (), origin) for origin in origins]
