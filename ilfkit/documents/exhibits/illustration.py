"""The survival estimate, worked on twelve occurrences by the code that works on real ones."""

import csv
from typing import Any

import numpy as np

from ilfkit.claims.counts import CENSORED, ENDS, UNCOVERED, Cells
from ilfkit.documents.templating import FOLDER, read_text
from ilfkit.estimation.survival import TableClaims, layer_sums, survival_by_lag

_BOUNDARIES = np.array([10_000.0, 20_000.0, 40_000.0])


def illustration() -> dict[str, Any]:
    rows = list(csv.DictReader(read_text(FOLDER / "twelve-occurrences.csv").splitlines()))
    paid, attachment, limit = (
        np.array([float(row[name]) for row in rows]) for name in ("indemnity", "attachment", "policy_limit")
    )
    size, lows = paid + attachment, np.r_[0, _BOUNDARIES]
    layer, zeros, ones = np.searchsorted(_BOUNDARIES, size, "right"), np.zeros(len(rows), np.intp), np.ones(len(rows))
    covered = limit + attachment >= np.r_[_BOUNDARIES, np.inf][layer]
    cells = Cells(
        table=zeros,
        outside=zeros > 0,
        excess=attachment > 0,
        year=zeros,
        lag=zeros,
        entry=np.searchsorted(lows, attachment),
        layer=layer,
        status=np.where(paid >= limit, CENSORED, np.where(covered, ENDS, UNCOVERED)),
        count=ones,
        rows=ones,
        size=size,
    )
    members = np.arange(len(rows))
    layers = layer_sums(cells, TableClaims(members, ones), _BOUNDARIES, 1)
    alone = [layer_sums(cells, TableClaims(members, 1.0 * (members == n)), _BOUNDARIES, 1) for n in members]
    counted, survived = layers.counted[0], (layers.counted - layers.ending)[0]
    survival = survival_by_lag(layers, _BOUNDARIES)[0][0]
    return {
        "occurrences": [
            {
                "paid": paid[n],
                "attachment": attachment[n],
                "limit": limit[n],
                "size": size[n],
                "counts": own.counted[0] > 0,
                "ends": own.ending[0] > 0,
            }
            for n, own in enumerate(alone)
        ],
        "layers": [
            {"low": lows[j], "high": high, "counted": counted[j], "survived": survived[j], "survival": survival[j]}
            for j, high in enumerate(_BOUNDARIES)
        ],
    }
