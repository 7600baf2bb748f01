"""The exhibit of the ULAE factor and the expenses that support it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ilfkit import Cell, Exhibit, Grid, Usage, option_grids

if TYPE_CHECKING:
    from .ulae import Coverage


def ulae_exhibit(usages: Sequence[Usage]) -> Exhibit:
    # Tables mostly share their support, which is then shown once.
    histories = []
    notes = []
    for usage in usages:
        for coverage in usage.model.support:
            history = (coverage, usage.model.years)
            if history not in histories:
                histories.append(history)
        note = f"Basis: {usage.model.basis}."
        if usage.model.basis and note not in notes:
            notes.append(note)

    grids = [_history_grid(coverage, years, tag) for tag, (coverage, years) in enumerate(histories)]
    grids += option_grids(usages, {"factor": "0.00%"})
    return Exhibit("Unallocated loss adjustment expense", grids, notes=notes)


def _history_grid(coverage: "Coverage", years: Sequence[int], tag: int) -> Grid:
    """The tag keeps the names of this grid's cells apart from another's."""
    rows: list[list[Cell | str | None]] = []
    for n, ratio in enumerate(coverage.ratios):
        formula = f"{{ulae{tag}[{n}]}}/({{losses{tag}[{n}]}}+{{alae{tag}[{n}]}})"
        row: list[Cell | str | None] = [
            str(years[n]),
            Cell(coverage.losses[n], "#,##0", name=f"losses{tag}"),
            Cell(coverage.alae[n], "#,##0", name=f"alae{tag}"),
            Cell(coverage.ulae[n], "#,##0", name=f"ulae{tag}"),
            Cell(ratio, "0.00%", name=f"ratio{tag}", formula=formula),
        ]
        rows.append(row)
    average = Cell(coverage.average, "0.00%", formula=f"AVERAGE({{ratio{tag}}})")
    rows.append(["Average", None, None, None, average])
    return Grid(["Year", "Losses", "ALAE", "ULAE", "ULAE / (losses + ALAE)"], rows, title=coverage.name, totals=1)
