"""The published figures that a filing's files declare, to be tied out."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import attrs

from ilfkit.filing.inherit import SHIPPED
from ilfkit.filing.limits import Limit
from ilfkit.filing.source import Node
from ilfkit.filing.structure import BAD, Structurer
from ilfkit.plugin_api.options import Option
from ilfkit.tabular import caps

Figure = Literal["las", "alae", "ulae", "process_risk", "parameter_risk", "indicated", "selected"]
ByLimit = Mapping[Limit, Annotated[float, Option(minimum=0)]]


@attrs.frozen
class Explanation:
    up_to: Annotated[float, Option("The largest difference that the reason accounts for", above=0)]
    reason: Annotated[str, Option("Why the figures differ, for the exhibit")]


@attrs.frozen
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


@attrs.frozen(eq=False)
class PrintedFile:
    """Published figures are those of the file that declares them, as a filing by itself, and not its heirs'."""

    depth: int
    is_shipped: bool
    tables: Mapping[str, Printed]


def printed_files(chain: Sequence[Node], structurer: Structurer) -> tuple[PrintedFile, ...]:
    files = []
    for depth, file in enumerate(chain):
        nodes = {key: table.at("printed") for key, table in file.at("tables").children.items() if table.get("printed")}
        tables = {key: _printed(node, structurer) for key, node in nodes.items()}
        if tables:
            files.append(PrintedFile(depth, file.source.path.is_relative_to(SHIPPED), tables))
    return tuple(files)


def _printed(node: Node, structurer: Structurer) -> Printed:
    printed: Printed = structurer.value(node, Printed)
    for key in node.children:
        if printed is not BAD and len(getattr(printed, key)) > caps.LIMITS:
            structurer.fault(node.at(key), f"has more than the limit of {caps.LIMITS} entries", "List fewer limits.")
    return printed
