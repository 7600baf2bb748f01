"""Sums claims by layer, a block at a time."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np
import numpy.typing as npt

from ilfkit.claims.counts import CENSORED, UNCOVERED, Cells, ClaimsByLimit
from ilfkit.claims.rows import UNITS, Rows
from ilfkit.claims.sums import Sums
from ilfkit.filing.model import Filing
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import Indices

#: A payment this close to its limit has reached it.
HALF_CENT = 0.005

_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
_USUAL = ({step * 10**power for power in range(1, 8) for step in _STEPS} | {10**8}) - {12.5, 25, 60}
# The bits of a key after the table's: first those that cells and policies share, then their own.
_KIND = {"outside": 1, "excess": 1, "year": 12}
_CELL = {"lag": 8, "entry": 12, "layer": 12, "status": 2}
_POLICY = {"limit": 40}
_UNLIMITED = 2**40 - 1  # above any amount that is accepted
_SPARE_BITS = 45  # leaves a float's exponent and seven binary digits


def boundaries(filing: Filing, extra: Collection[float]) -> Array:
    declared = filing.sections.claims.layers if filing.sections.claims else None
    tails = [table.components["tail"] for table in filing.tables.values() if table.estimated]
    points = [point for tail in tails if (point := tail.arguments.get("truncation"))]
    return np.array(sorted({*(declared or _USUAL), *filing.sections.limits.filed, *points, *extra}), float)


@attrs.define
class Tally:
    boundaries: Array
    tables: int
    basic: int
    _cells: Sums = attrs.Factory(Sums)
    _policies: Sums = attrs.Factory(Sums)

    def add(self, rows: Rows, year: Indices, lag: Indices, factor: Array) -> None:
        edges, scale = np.r_[0, self.boundaries, np.inf] * UNITS, factor * UNITS
        censored, excess = np.flatnonzero(rows.paid >= rows.limit - HALF_CENT), rows.attachment > 0
        top, size = np.rint((rows.limit + rows.attachment) * scale), np.rint((rows.paid + rows.attachment) * scale)
        size[censored] = top[censored]
        layer = _layers(size, edges)
        entry, attached = np.zeros(len(size), np.int16), np.flatnonzero(excess)
        entry[attached] = np.searchsorted(edges[:-2], np.rint(rows.attachment[attached] * scale[attached]))
        status = (top < edges[1:].take(layer)) * np.int8(UNCOVERED)
        status[censored] = CENSORED
        count = rows.count.astype(np.intp) * rows.leads
        kind = _packed(rows.table.copy(), _KIND, outside=rows.outside, excess=excess, year=year)
        limit = np.ceil(np.minimum(rows.limit, _UNLIMITED)).astype(np.intp)
        self._policies.add(_packed(kind.copy(), _POLICY, limit=limit), count, np.minimum(size, self.basic * UNITS))
        self._cells.add(_packed(kind, _CELL, lag=lag, entry=entry, layer=layer, status=status), count, size)

    def cells(self) -> Cells:
        key, count, units, rows = self._cells.total()
        return Cells(**_unpacked(key, _KIND | _CELL), count=count, rows=rows, size=units / count / UNITS)

    def policies(self) -> ClaimsByLimit:
        key, count, units, _ = self._policies.total()
        parts = _unpacked(key, _KIND | _POLICY) | {"count": count, "basic_losses": units / UNITS}
        parts["limit"] = np.where(parts["limit"] < _UNLIMITED, parts["limit"], np.inf)
        own = ~parts.pop("excess") & (parts["table"] < self.tables)
        return ClaimsByLimit(**{name: values[own] for name, values in parts.items()})


def _layers(sizes: Array, edges: Array) -> Indices:
    """Each size's layer. Its leading bits nearly tell, which is several times quicker than a binary search."""
    first, last = edges[[1, -2]].view(np.int64) >> _SPARE_BITS
    floors = (np.arange(first, last + 1) << _SPARE_BITS).view(np.float64)
    guesses = np.r_[0, np.searchsorted(edges[1:-1], floors[1:], side="right")]
    layers = guesses.take((sizes.view(np.int64) >> _SPARE_BITS) - first, mode="clip")
    short = np.flatnonzero(sizes >= edges[1:].take(layers))
    layers[short] = np.searchsorted(edges[1:-1], sizes[short], side="right")
    return np.asarray(layers)


def _packed(key: Indices, bits: Mapping[str, int], **parts: npt.NDArray[Any]) -> Indices:
    """Shifts the parts into the key, in place."""
    for name, width in bits.items():
        key <<= width
        key |= parts[name]
    return key


def _unpacked(key: Indices, bits: Mapping[str, int]) -> dict[str, npt.NDArray[Any]]:
    parts = {}
    for name, width in reversed(list(bits.items())):
        parts[name], key = (key & (1 << width) - 1).astype(bool if width == 1 else np.intp), key >> width
    return parts | {"table": key}
