"""The base class of the shipped tails: the choice of a truncation point, and the fit to the layers around it."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import attrs
import numpy as np

from ilfkit import Array, Empirical, Option, OptionError, least_squares

from .options import Limit

#: The suggested truncation point is the highest boundary that this many claims pass, or a tenth of a small table's.
_ENOUGH_CLAIMS = 100
#: The fit starts at the truncation point if this many claims end above it, and otherwise as much lower as that takes.
#: They give a power of size to about 5%.
_CLAIMS_TO_FIT = 400
#: Of its own accord it starts no lower than the truncation point divided by this.
_REACH = 5

_TRUNCATION = Option("Where the tail takes over; suggested from the claims if left out")
_FIT_FROM = Option("The lowest size that the fit looks at; chosen from the claims if left out", unit="dollars")


@attrs.frozen
class LayerTail:
    """The base class of a tail that is fitted to the layers around its truncation point.

    A subclass gives `ranges` and `log_survival`, and has a field for each parameter, with None as its default.

    Args:
        truncation: The size above which the tail replaces the claims. Without it, one is suggested from them.
        fit_from: The lowest size that the fit looks at. Without it, one is chosen from the claims.
    """

    truncation: Annotated[Limit | None, _TRUNCATION] = None
    fit_from: Annotated[Literal["a fifth"] | Limit | None, _FIT_FROM] = attrs.field(default=None, kw_only=True)

    @staticmethod
    def ranges(truncation: float, /) -> Mapping[str, tuple[float, float, float]]:
        """Each parameter's lowest, starting and highest value, all above zero."""
        raise NotImplementedError("a LayerTail needs ranges")

    @staticmethod
    def log_survival(sizes: Array, /, *args: Any, **parameters: Any) -> Array:
        """The logarithm of survival, up to a constant. It gets the parameters by name."""
        raise NotImplementedError("a LayerTail needs log_survival")

    def survival(self, sizes: Array) -> Array:
        """S(size) / S(truncation)."""
        truncation = float(self.truncation or 0)
        parameters = {name: getattr(self, name) for name in self.ranges(truncation)}
        logs = self.log_survival(np.append(truncation, sizes), **parameters)
        return np.asarray(np.exp(logs[1:] - logs[0]))

    @classmethod
    def fit(cls, empirical: Empirical, /, **options: Any) -> Self:
        """Maximizes the binomial likelihood of the conditional survivals, so a layer counts as its claims do."""
        truncation = options.get("truncation") or suggested_truncation(empirical)
        options["truncation"] = truncation
        ranges = cls.ranges(truncation)
        declared = {name: options[name] for name in ranges if options.get(name) is not None}
        to_fit = {name: ranges[name] for name in ranges if name not in declared}
        fit_from = options.pop("fit_from", None)
        if not to_fit:
            return cls(**options)

        layers = layers_to_fit(empirical, truncation, fit_from, parameter_count=len(to_fit))
        options["fit_from"] = round(layers.edges[0])

        def residuals(parameters: Mapping[str, float]) -> Array:
            log_survival = cls.log_survival(layers.edges, **declared, **parameters)
            return deviance_residuals(layers, log_survival)

        options.update(least_squares_within(to_fit, residuals))
        return cls(**options)


def suggested_truncation(empirical: Empirical) -> int:
    # The claims that pass a boundary are those of the next layer.
    passing = np.append(empirical.claims[1:], 0)
    passing = np.where(empirical.survival > 0, passing, 0)
    enough = min(_ENOUGH_CLAIMS, empirical.claims.max() / 10)
    candidates = empirical.boundaries[passing >= enough]
    if len(candidates):
        return int(candidates[-1])
    return int(empirical.boundaries[0])


@attrs.frozen(eq=False)
class Layers:
    """The layers that a tail is fitted to."""

    #: All the layers' bottoms and then all their tops, so that one call of a curve serves both.
    edges: Array
    claims: Array
    #: The shares of a layer's claims that pass it (its conditional survival), and that end in it.
    passing: Array
    ending: Array
    #: The log likelihood per claim of a curve that meets those shares exactly.
    perfect_fit: Array


def layers_to_fit(empirical: Empirical, truncation: int, fit_from: int | str | None, parameter_count: int) -> Layers:
    """Those that have claims, from the start of the fit up."""
    bottoms = empirical.boundaries[:-1]
    tops = empirical.boundaries[1:]
    survival_at_bottom = empirical.survival[:-1]
    survival_at_top = empirical.survival[1:]
    claims = empirical.claims[1:]

    has_claims = (survival_at_bottom > 0) & (claims > 0)
    all_passing = np.clip(survival_at_top / np.where(has_claims, survival_at_bottom, 1), 0, 1)
    fewest_layers = max(parameter_count, 2)
    if fit_from is None:
        ending_claims = claims * (1 - all_passing)
        # With no layer to spare, the fit would pass through every one of them, noise and all.
        start = suggested_start(bottoms[has_claims], ending_claims[has_claims], truncation, fewest_layers + 1)
    elif isinstance(fit_from, str):
        start = truncation / _REACH
    else:
        start = fit_from
    if start > truncation:
        message = f"{start:,} is above the truncation point, {truncation:,}"
        raise OptionError("fit_from", message, "Start the fit at that point or below it.")

    used = has_claims & (bottoms >= start)
    passing = all_passing[used]
    ending = 1 - passing
    if used.sum() < fewest_layers or not ending.any():
        if isinstance(fit_from, int):
            message = f"too few layers from {fit_from:,} up have claims to fit a tail to"
            raise OptionError("fit_from", message, "Lower it, or leave it out.")
        remedy = 'Move it to where the claims are, declare more layers, or set model = "none".'
        raise OptionError("truncation", f"too few layers around {truncation:,} have claims to fit a tail to", remedy)
    return Layers(
        edges=np.concatenate([bottoms[used], tops[used]]),
        claims=claims[used],
        passing=passing,
        ending=ending,
        perfect_fit=_times_its_log(passing) + _times_its_log(ending),
    )


def suggested_start(bottoms: Array, ending_claims: Array, truncation: int, layers_wanted: int) -> float:
    """As high as the claims allow: smaller claims steady the fit, but follow another curve than the tail's."""
    ending_from_here_up = np.flip(np.cumsum(np.flip(ending_claims)))
    layers_from_here_up = np.arange(len(bottoms), 0, -1)
    enough = (ending_from_here_up >= _CLAIMS_TO_FIT) & (layers_from_here_up >= layers_wanted)
    return float(bottoms[enough & (bottoms <= truncation)].max(initial=truncation / _REACH))


def _times_its_log(shares: Array) -> Array:
    return np.asarray(shares * np.log(np.maximum(shares, 1e-300)))  # a share of zero gives zero


def deviance_residuals(layers: Layers, log_survival: Array) -> Array:
    """Each squares to the log likelihood that its layer loses, so least squares gives the maximum likelihood."""
    count = len(layers.claims)
    at_bottom = log_survival[:count]
    at_top = log_survival[count:]
    log_passing = np.minimum(at_top - at_bottom, -1e-12)  # some claims must be able to end in the layer
    log_ending = np.log(-np.expm1(log_passing))
    loss_per_claim = layers.perfect_fit - layers.passing * log_passing - layers.ending * log_ending
    sign = np.sign(layers.passing - np.exp(log_passing))
    return np.asarray(sign * np.sqrt(layers.claims * np.maximum(loss_per_claim, 0)))


def least_squares_within(
    ranges: Mapping[str, tuple[float, float, float]], residuals: Callable[[Mapping[str, float]], Array]
) -> dict[str, float]:
    """The solver moves an angle for each parameter. Its sine lies from -1 to 1, which keeps the parameter in range."""
    for name, (lowest, starting, highest) in ranges.items():
        if not 0 < lowest < starting < highest:
            raise ValueError(f"the range of {name} must have 0 < lowest < starting < highest")
    log_lowest, log_starting, log_highest = np.log(list(ranges.values())).T
    log_width = log_highest - log_lowest
    start = np.arcsin(2 * (log_starting - log_lowest) / log_width - 1)
    # The solver's first steps are in proportion to an angle that isn't zero, so a tiny one would never move.
    start[np.abs(start) < 1e-3] = 0

    def parameters(angles: Array) -> dict[str, float]:
        logs = log_lowest + log_width * (1 + np.sin(angles)) / 2
        return {name: float(np.exp(log)) for name, log in zip(ranges, logs, strict=True)}

    best_angles = least_squares(lambda angles: residuals(parameters(angles)), start)
    return parameters(best_angles)
