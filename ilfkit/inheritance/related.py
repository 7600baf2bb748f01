"""Finds, among the files that a filing extends, those that are filings of their own and that it must answer to."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs

from ilfkit.config.printed import Printed
from ilfkit.config.source import Node
from ilfkit.config.states import state_code
from ilfkit.config.structure import Structurer
from ilfkit.filing.model import Filing, PrintedFigures
from ilfkit.inheritance.chain import lineage, setting

#: Loads the filing of a chain.
Load = Callable[[tuple[Node, ...]], Filing]


def with_related_filings(filing: Filing, chain: Sequence[Node], load: Load) -> Filing:
    earlier = _not_replaced(filing, chain)
    return attrs.evolve(
        filing,
        bases=tuple(functools.partial(load, files) for files in _bases(filing, chain)),
        not_replaced=functools.partial(load, earlier) if earlier else None,
    )


def ancestors_as_filings(chain: Sequence[Node]) -> list[tuple[Node, ...]]:
    """The chain of each file that the filing extends, the latest first."""
    return [tuple(lineage(chain, depth)) for depth in reversed(range(len(chain) - 1))]


def state_of(files: Sequence[Node]) -> str | None:
    node = setting(files, "filing", "state")
    return state_code(str(node.value)) if node else None


def designation_of(files: Sequence[Node]) -> object:
    node = setting(files, "filing", "designation")
    return node.value if node else None


def _bases(filing: Filing, chain: Sequence[Node]) -> list[tuple[Node, ...]]:
    """The base is the latest filing or review of another's that this one extends, or else an earlier one of its own."""
    ancestors = ancestors_as_filings(chain)
    anothers = [files for files in ancestors if filing.origin.own and not filing.origin_of(files[-1]).own]
    own = [files for files in ancestors if filing.origin_of(files[-1]).own and state_of(files)]
    other_designations = [files for files in own if designation_of(files) != designation_of(chain)]
    same_designation = [files for files in reversed(own) if designation_of(files) == designation_of(chain)]

    candidates = [*anothers, *other_designations, *same_designation]
    bases = [files for files in candidates if state_of(files) in (None, filing.sections.filing.state)]
    if filing.is_companys:  # it must account for its departures from another's filing, even one of another state
        bases += [files for files in anothers if files not in bases]
    return bases


def _not_replaced(filing: Filing, chain: Sequence[Node]) -> tuple[Node, ...] | None:
    """The latest state's filing under another designation, unless later files say which factors are in force."""
    for files in ancestors_as_filings(chain):
        if state_of(files) and designation_of(files) not in (None, designation_of(chain)):
            later = [file for file in chain if file not in files]
            has_current = all(setting(later, "tables", key, "current") for key in filing.tables)
            return None if has_current or setting(later, "replaces") else files
    return None


def printed_figures(chain: Sequence[Node], load: Load, structurer: Structurer) -> Iterator[PrintedFigures]:
    for file in chain:
        nodes = {key: table.at("printed") for key, table in file.at("tables").children.items() if table.get("printed")}
        if not nodes:
            continue
        read = functools.cache(functools.partial(_read_printed, nodes, structurer))
        # A user's are read now, so that their faults come with the rest.
        if file.source.is_shipped or any(printed != Printed() for printed in read().values()):
            holders = [files for files in reversed(ancestors_as_filings(chain)) if file in files]
            published_for = tuple(functools.partial(load, files) for files in holders)
            yield PrintedFigures(source=file.source, read=read, published_for=published_for)


def _read_printed(nodes: Mapping[str, Node], structurer: Structurer) -> dict[str, Printed]:
    return {key: structurer.value(node, Printed) for key, node in nodes.items()}
