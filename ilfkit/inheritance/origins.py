"""Whose each file of a chain is, and so whose each input is."""

import datetime
import functools
from collections.abc import Sequence
from typing import Any

import attrs

from ilfkit.config.source import Node
from ilfkit.config.structure import BAD, Structurer
from ilfkit.inheritance.chain import depth_of, last_to_set, lineage, setting


@attrs.frozen(kw_only=True)
class Origin:
    #: None if no file says.
    owner: str | None
    #: Whether it is the filer's own.
    own: bool
    #: The owner's filing that it came with, by designation or as "2019 review", and when that was issued.
    filing: str | None
    date: datetime.date | None


def origin_of(chain: Sequence[Node], depth: int) -> Origin:
    return _origin_of(tuple(chain), depth)


@functools.lru_cache(maxsize=64)  # it is asked of every option of every table
def _origin_of(chain: tuple[Node, ...], depth: int) -> Origin:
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


def is_the_filers(chain: Sequence[Node], *keys: str) -> bool:
    """Whether this key is set, and by one of the filer's own files."""
    depth = last_to_set(chain, *keys)
    return depth >= 0 and is_own(chain, depth)


def is_anothers(chain: Sequence[Node], *keys: str) -> bool:
    """Whether this key is inherited from a file of someone other than the owner of the last file."""
    depth = last_to_set(chain, *keys)
    return depth >= 0 and _ownership(chain, depth) != _ownership(chain, len(chain) - 1)


def is_own(chain: Sequence[Node], depth: int) -> bool:
    _, own = _ownership(chain, depth)
    return own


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
