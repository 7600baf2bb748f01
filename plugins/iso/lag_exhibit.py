"""The exhibit of the lag ratios and the lag weights."""

from collections.abc import Sequence

from ilfkit import Cell, Exhibit, Grid, Usage

_EIGHT_DECIMALS = "0.00000000"
_K_FORMULA = "1+{r1}+{r1}*{r2}/(1-{r3})"
_WEIGHT_FORMULAS = (
    "1/{k}",
    "{r1}/{k}",
    "{r1}*{r2}/{k}",
    "{r1}*{r2}*{r3}/{k}",
    "{r1}*{r2}*{r3}^2/(1-{r3})/{k}",
)


def lag_exhibit(usages: Sequence[Usage]) -> Exhibit:
    ratios = Grid(["Table", "R1", "R2", "R3", "k"], [_ratio_row(usage) for usage in usages], title="Lag ratios")
    columns = ["Table", "Lag 1", "Lag 2", "Lag 3", "Lag 4", "Lag 5 and later"]
    weights = Grid(columns, [_weight_row(usage) for usage in usages], title="Lag weights")
    return Exhibit("Payment lag", [ratios, weights])


def _ratio_row(usage: Usage) -> list[Cell]:
    row = [Cell(usage.name)]
    for number, ratio in enumerate(usage.model.ratios, start=1):
        row.append(Cell(ratio, _EIGHT_DECIMALS, name=f"r{number}", table=usage.key))
    row.append(Cell(usage.model.k, _EIGHT_DECIMALS, name="k", table=usage.key, formula=_K_FORMULA))
    return row


def _weight_row(usage: Usage) -> list[Cell]:
    row = [Cell(usage.name)]
    for weight, formula in zip(usage.model.weights, _WEIGHT_FORMULAS, strict=True):
        row.append(Cell(weight, _EIGHT_DECIMALS, table=usage.key, formula=formula))
    return row
