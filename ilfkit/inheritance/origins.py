"""Whose each file of a chain is, and so whose each input is."""

import datetime
from collections.abc import Sequence
from typing import Any

from ilfkit.config.origin import Origin
from ilfkit.config.source import Node, Source
from ilfkit.config.structure import BAD, Structurer
from ilfkit.inheritance.chain import depth_of, lineage, setting


def origins_of(chain: Sequence[Node]) -> dict[Source, Origin]:
    return {file.source: _origin_of(chain, depth) for depth, file in enumerate(chain)}


def _origin_of(chain: Sequence[Node], depth: int) -> Origin:
    owner, own = _ownership(chain, depth)
    # A review or a file of choices is known by the owner's filing that extends it.
    nearest_first = [*range(depth, len(chain)), *reversed(range(depth))]
    kin = [chain[other] for other in nearest_first if _ownership(chain, other) == (owner, own)]
    filed = next((file for file in kin if file.get("filing", "designation")), None)
    if filed:
        designation = _detail(filed, "designation", str)
        return Origin(owner=owner, own=own, filing=designation, date=_detail(filed, "issued", datetime.date))
    year = _detail(chain[depth], "review_year", int)
    date = _detail(chain[depth], "issued", datetime.date)
    return Origin(owner=owner, own=own, filing=f"{year} review" if year else None, date=date)


def _ownership(chain: Sequence[Node], depth: int) -> tuple[str | None, bool]:
    """The owner, and whether that is the filer."""
    filer = _publisher(chain)
    file = chain[depth]
    if file.get("filing", "owner"):
        owner = _detail(file, "owner", str)
        return owner, owner == filer
    if depth == len(chain) - 1:
        return filer, True
    publisher = _publisher(lineage(chain, depth))
    if publisher:
        return publisher, publisher == filer
    # A company's unsigned file of curves is as likely a bureau's review that it typed in as its own work.
    kind_of_filer = setting(chain, "filing", "filer")
    if kind_of_filer and kind_of_filer.value == "company" and _gives_curves(file):
        return None, False
    heir = next(later for later in range(depth + 1, len(chain)) if file in lineage(chain, later))
    return _ownership(chain, heir)


def _publisher(files: Sequence[Node]) -> str | None:
    """One who published another's figures isn't the publisher of the files that extend them."""
    node = setting(files, "filing", "publisher")
    if node is None:
        return None
    file = files[depth_of(files, node)]
    if file.get("filing", "owner") and file is not files[-1]:
        return None
    publisher: str | None = _detail(file, "publisher", str)
    return publisher


def _gives_curves(file: Node) -> bool:
    return any(table.get("severity") for table in file.at("tables").children.values())


def _detail(file: Node, key: str, hint: type) -> Any:
    node = file.get("filing", key)
    value = Structurer().value(node, hint) if node else None
    return None if value is BAD else value
