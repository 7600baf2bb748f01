"""Meyers' competitive market equilibrium risk load."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np

from ilfkit import Array, Basis, Exhibit, Option, OptionError, Usage

from .options import Limit
from .risk_load_exhibit import parameter_risk_formula, process_risk_formula, risk_load_exhibit

#: How far from 1 the limit weights may sum, since published ones are rounded.
_WEIGHT_TOLERANCE = 5e-4
#: The uncertain scale of severity is low, middle or high, with these chances.
_CHANCES = np.array([1, 4, 1]) / 6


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
        float | None,
        Option("The price of variance", minimum=0, below=1, replaces=("target", "all_lines_share", "all_lines")),
    ] = None
    target: Annotated[
        float | None,
        Option(
            "The share that risk load is to add, to solve lambda for",
            above=0,
            unit="rate",
            replaces=("lambda", "all_lines_share", "all_lines"),
        ),
    ] = None
    all_lines_share: Annotated[
        float | None, Option("What the declared lambda was set to add over all lines", minimum=0, unit="rate")
    ] = None
    limit_weights: Annotated[
        Mapping[Limit, Annotated[float, Option(minimum=0, maximum=1)]] | None,
        Option("Limit weights, if not the table's"),
    ] = None
    all_lines: Annotated[str | None, Option("What all_lines_share covers, in words")] = None
    solved_lambda: float | None = attrs.field(default=None, init=False)

    def __attrs_post_init__(self) -> None:
        if self.lambda_ is None and self.target is None:
            raise OptionError(
                "lambda", "is missing", 'Add lambda or target. To do without risk load, set model = "none".'
            )
        if self.lambda_ is not None and self.target is not None:
            raise OptionError("target", "can't stand beside lambda", "Keep one of them.")
        if self.limit_weights is not None and abs(sum(self.limit_weights.values()) - 1) > _WEIGHT_TOLERANCE:
            raise OptionError("limit_weights", "the weights don't sum to 1", "Make them sum to 1.")

    def cost(self, basis: Basis) -> tuple[Array, Array]:
        sold = self.limits_sold(basis)
        # One call of the curve serves the limits priced and, after them, the limits sold.
        priced = len(basis.limits)
        scaled_las, scaled_secm = self.scaled_moments(basis, np.append(basis.limits, list(sold)))
        book_las = scaled_las[:, priced:] @ list(sold.values())

        process = self.process_risk(scaled_las[:, :priced], scaled_secm[:, :priced])
        parameter = self.parameter_risk(scaled_las[:, :priced], book_las)
        return process.clip(0), parameter.clip(0)  # neither is below zero but for float noise

    def scaled_moments(self, basis: Basis, limits: Sequence[float] | Array) -> tuple[Array, Array]:
        """A(L) = s LAS(L / s) and B(L) = s^2 SECM(L / s), with a row a scale s and a column a limit L."""
        spread = np.sqrt(3 * self.a)
        scales = np.array([[1 - spread], [1], [1 + spread]])
        sizes = np.asarray(limits, dtype=float) / scales
        # A curve takes its sizes in one flat row.
        las = basis.curve.las(sizes.ravel()).reshape(sizes.shape)
        secm = basis.curve.secm(sizes.ravel()).reshape(sizes.shape)
        return scales * las, scales**2 * secm

    def process_risk(self, scaled_las: Array, scaled_secm: Array) -> Array:
        """lambda (E[B(L)] + d E[A(L)^2])."""
        variance_by_scale = scaled_secm + self.d * scaled_las**2
        return np.asarray((self.selected_lambda * _CHANCES) @ variance_by_scale)

    def parameter_risk(self, scaled_las: Array, book_las: Array) -> Array:
        """2 lambda (nbara Cov[A(L), book] + nbarc c E[A(L) book]).

        The book is the circular's sum over the limits sold, of p_j A(L_j), at each scale.
        """
        las_deviation = scaled_las - _CHANCES @ scaled_las
        book_deviation = book_las - _CHANCES @ book_las
        covariance = (_CHANCES * book_deviation) @ las_deviation
        expected_product = (_CHANCES * book_las) @ scaled_las

        from_severity = self.nbara * covariance
        from_frequency = self.nbarc * self.c * expected_product
        return np.asarray(2 * self.selected_lambda * (from_severity + from_frequency))

    def limits_sold(self, basis: Basis) -> Mapping[Any, float]:
        """Each L_j, with its weight p_j."""
        sold = self.limit_weights or basis.limit_weights
        if not sold:
            remedy = 'Give the table limit_weights. To do without risk load, set model = "none".'
            raise OptionError("limit_weights", "parameter risk needs the weights of the limits sold", remedy)
        return sold

    @property
    def selected_lambda(self) -> float:
        """Solved for the target, or else declared."""
        return self.solved_lambda or self.lambda_ or 0.0

    def scaled(self, scale: float) -> Self:
        """The model at a lambda that the engine tries, on its way to the target."""
        model = attrs.evolve(self)
        object.__setattr__(model, "solved_lambda", scale)  # not an option, so it has no argument
        return model

    def facts(self, usage: Usage) -> dict[str, Any]:
        return {"lambda": self.selected_lambda}

    def formula(self) -> tuple[str, str]:
        return process_risk_formula(), parameter_risk_formula()

    @classmethod
    def exhibits(cls, usages: Sequence[Usage]) -> list[Exhibit]:
        return [risk_load_exhibit(usages)]
