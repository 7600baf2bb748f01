"""The survival estimate, worked on twelve occurrences by the code that works on real ones."""

import csv
from typing import Any

import numpy as np

from ilfkit.claims.amounts import UNITS
from ilfkit.claims.censoring import place_claims
from ilfkit.claims.counts import Cells
from ilfkit.documents.templating.shipped_templates import FOLDER
from ilfkit.documents.templating.templates import read_text
from ilfkit.estimation.survival import TableClaims, layer_sums
from ilfkit.models.registry import load_registry
from ilfkit.plugin_api.numerics import Array
from ilfkit.plugin_api.values import LayerCounts

_BOUNDARIES = np.array([10_000.0, 20_000.0, 40_000.0])


def illustration() -> dict[str, Any]:
    rows = list(csv.DictReader(read_text(FOLDER / "twelve-occurrences.csv").splitlines()))
    paid = np.array([float(row["indemnity"]) for row in rows])
    attachment = np.array([float(row["attachment"]) for row in rows])
    limit = np.array([float(row["policy_limit"]) for row in rows])
    cells = _cell_for_each(paid, limit, attachment)

    occurrences = []
    for n in range(len(rows)):
        only_this_one = np.zeros(len(rows))
        only_this_one[n] = 1
        own = _layer_sums(cells, only_this_one)
        occurrences.append(
            {
                "paid": paid[n],
                "attachment": attachment[n],
                "limit": limit[n],
                "size": cells.size[n],
                "counts": own.counted[0] > 0,
                "ends": own.ending[0] > 0,
            }
        )
    return {"occurrences": occurrences, "layers": _layers(cells)}


def _cell_for_each(paid: Array, limit: Array, attachment: Array) -> Cells:
    """The occurrences as one table's, with no dates and no trend."""
    zeros = np.zeros(len(paid), np.intp)
    ones = np.ones(len(paid))
    placed = place_claims(paid, limit, attachment, trend=ones, boundaries=_BOUNDARIES)
    return Cells(
        table=zeros,
        outside=np.zeros(len(paid), bool),
        excess=placed.excess,
        year=zeros,
        lag=zeros,
        entry=placed.entry,
        layer=placed.layer,
        status=placed.status,
        count=ones,
        rows=ones,
        size=placed.size / UNITS,
    )


def _layers(cells: Cells) -> list[dict[str, Any]]:
    sums = _layer_sums(cells, cells.count)
    product_limit = load_registry()["survival"]["product_limit"].default()
    survival, _ = product_limit.estimate(sums)
    lows = np.append(0, _BOUNDARIES)
    return [
        {
            "low": lows[layer],
            "high": high,
            "counted": sums.counted[0, layer],
            "survived": sums.counted[0, layer] - sums.ending[0, layer],
            "survival": survival[0, layer],
        }
        for layer, high in enumerate(_BOUNDARIES)
    ]


def _layer_sums(cells: Cells, counts: Array) -> LayerCounts:
    """With all lags pooled, the sums have one row."""
    claims = TableClaims(np.arange(len(counts)), counts)
    return layer_sums(cells, claims, _BOUNDARIES, 1)
