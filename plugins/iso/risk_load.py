"""Meyers' competitive market equilibrium risk load."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Basis, Cell, Exhibit, Grid, Option, OptionError, Usage, option_grids

from .options import Limit

#: How far from 1 the limit weights may sum, since published ones are rounded.
_WEIGHT_TOLERANCE = 5e-4
# The three-point rule for the uncertain scale of severity.
_ODDS = np.array([1, 4, 1]) / 6
_SCALES = ("(1-SQRT(3*{a}))", "1", "(1+SQRT(3*{a}))")


@attrs.frozen
class Meyers:
    """A charge for process risk and for parameter risk, in proportion to the variance that a policy adds."""

    name: ClassVar[str] = "meyers"
    explanation: ClassVar[Path] = Path(__file__).with_name("wording") / "risk_load.md"
    summary: ClassVar[Path] = Path(__file__).with_name("wording") / "risk_load_summary.md"

    a: Annotated[float, Option("Variance of the scale of severity", minimum=0, below=0.33)]
    c: Annotated[float, Option("Parameter risk of frequency", minimum=0)]
    d: Annotated[float, Option("The claim count's variance over its mean, less 1", minimum=-1)]
    nbara: Annotated[float, Option("An insurer's expected occurrences in the table", minimum=0)]
    nbarc: Annotated[float, Option("An insurer's expected occurrences in all tables", minimum=0)]
    lambda_: Annotated[
        float | None, Option("The price of variance", minimum=0, below=1, replaces=("target", "all_lines_share"))
    ] = None
    target: Annotated[
        float | None,
        Option(
            "The share that risk load is to add, to solve lambda for",
            above=0,
            unit="rate",
            replaces=("lambda", "all_lines_share"),
        ),
    ] = None
    all_lines_share: Annotated[
        float | None, Option("What the declared lambda was set to add over all lines", minimum=0, unit="rate")
    ] = None
    limit_weights: Annotated[
        Mapping[Limit, Annotated[float, Option(minimum=0, maximum=1)]] | None,
        Option("Limit weights, if not the table's"),
    ] = None
    solved: float | None = attrs.field(default=None, init=False)

    def __attrs_post_init__(self) -> None:
        if self.lambda_ is None and self.target is None:
            raise OptionError(
                "lambda", "is missing", 'Add lambda or target. To do without risk load, set model = "none".'
            )
        if self.lambda_ is not None and self.target is not None:
            raise OptionError("target", "can't stand beside lambda", "Keep one of them.")
        if self.limit_weights is not None and abs(sum(self.limit_weights.values()) - 1) > _WEIGHT_TOLERANCE:
            raise OptionError("limit_weights", "the weights don't sum to 1", "Make them sum to 1.")

    def scaled(self, scale: float) -> Self:
        model = attrs.evolve(self)
        object.__setattr__(model, "solved", scale)  # not an option, so it has no argument
        return model

    @property
    def price(self) -> float:
        return self.solved or self.lambda_ or 0.0

    def _sold(self, basis: Basis) -> Mapping[int, float]:
        if not (sold := self.limit_weights or basis.limit_weights):
            remedy = 'Give the table limit_weights. To do without risk load, set model = "none".'
            raise OptionError("limit_weights", "parameter risk needs the weights of the limits sold", remedy)
        return sold

    def _moments(self, basis: Basis, limits: Sequence[float] | Array) -> tuple[Array, Array]:
        """A and B, with a row for each of the three scales."""
        scales = (1 + np.sqrt(3 * self.a) * np.array([-1, 0, 1]))[:, None]
        sizes = np.asarray(limits, dtype=float) / scales
        las, secm = (moment(sizes.ravel()).reshape(sizes.shape) for moment in (basis.curve.las, basis.curve.secm))
        return scales * las, scales**2 * secm

    def cost(self, basis: Basis) -> tuple[Array, Array]:
        sold, count = self._sold(basis), len(basis.limits)
        a, b = self._moments(basis, np.r_[basis.limits, list(sold)])
        book = a[:, count:] @ list(sold.values())
        a, b = a[:, :count], b[:, :count]
        process = self.price * _ODDS @ (b + self.d * a**2)
        product, covariance = (_ODDS * book) @ a, (_ODDS * (book - _ODDS @ book)) @ (a - _ODDS @ a)
        parameter = 2 * self.price * (self.nbara * covariance + self.nbarc * self.c * product)
        return process.clip(0), parameter.clip(0)  # neither is below zero but for float noise

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {"lambda": self.price}

    def formula(self) -> tuple[str, str]:
        product = _expected("{A#}*{book#}")
        covariance = f"{product}-{_expected('{A#}')}*{_expected('{book#}')}"
        return (
            f"{{lambda}}*({_expected('{B#}')}+{{d}}*{_expected('{A#}^2')})",
            f"2*{{lambda}}*({{nbara}}*({covariance})+{{nbarc}}*{{c}}*{product})",
        )

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        shown = [
            attrs.evolve(use, model=attrs.evolve(use.model, lambda_=use.model.price, target=None)) for use in usages
        ]
        formats = {"lambda": "0.0000E+00"} | dict.fromkeys(("a", "c", "d", "nbarc", "nbara"), "General")
        grids = option_grids(shown, formats)
        for usage in usages:
            grids += usage.model._workings(usage)
        notes = ["Lambda was solved for the target. The workbook holds it as an input."]
        return [Exhibit("Risk load parameters", grids, notes=notes * any(usage.model.target for usage in usages))]

    def _workings(self, usage: Usage) -> list[Grid]:
        sold, key, own = self._sold(usage.basis), usage.key, self.limit_weights is not None
        limits = sorted({*map(int, usage.basis.limits), *sold})
        a, b = self._moments(usage.basis, limits)
        rows: list[list[Cell | str | None]] = []
        for n, limit in enumerate(limits):
            cell = functools.partial(Cell, table=key, limit=limit)
            weight = None if own else "{weight}" if limit in sold else "0"
            rows.append([cell(limit, "#,##0", name="size", formula=str(limit))])
            rows[-1].append(cell(sold.get(limit, 0), "0.0000", name="sold", formula=weight))
            for name, values, formula in (("A", a, "#*LAS({size}/#)"), ("B", b, "#^2*SECM({size}/#)")):
                rows[-1] += [
                    cell(float(values[k, n]), "#,##0.00", name=f"{name}{k}", formula=formula.replace("#", scale))
                    for k, scale in enumerate(_SCALES)
                ]
        book = [
            Cell(float(total), "#,##0.00", name=f"book{k}", table=key, formula=f"SUMPRODUCT({{sold}}*{{A{k}}})")
            for k, total in enumerate(a @ [sold.get(limit, 0) for limit in limits])
        ]
        rows.append(["Weighted", None, *book, None, None, None])
        columns = [
            "Limit",
            "Weight",
            *(f"{name}, {scale} scale" for name in "AB" for scale in ("low", "middle", "high")),
        ]
        grids = [Grid(columns, rows, title=f"{usage.name}: scaled moments", totals=1, workbook_only=True)]
        if own:
            weights = [
                [
                    Cell(limit, "#,##0", formula=str(limit)),
                    Cell(weight, "0.0000", table=key, limit=limit, formula="{sold}"),
                ]
                for limit, weight in sold.items()
            ]
            grids.insert(0, Grid(["Limit", "Weight"], weights, title=f"{usage.name}: limit weights for risk load"))
        return grids


def _expected(term: str) -> str:
    low, middle, high = (term.replace("#", str(k)) for k in range(3))
    return f"(({low}+4*{middle}+{high})/6)"
