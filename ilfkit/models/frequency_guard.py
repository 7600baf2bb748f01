"""The guards of a frequency model, whose values are complex numbers."""

import attrs
import numpy as np

from ilfkit.models.component import Component
from ilfkit.models.guards import call, checked, fault
from ilfkit.plugin_api.numerics import ComplexArray

# Room for float noise in a model's arithmetic.
_SLACK = 1e-9
#: An error in the mean is the same error in every LAS, so this is well inside the tolerance of pairs.
_MEAN_SLACK = 1e-7


@attrs.frozen
class GuardedFrequency:
    """The count as pricing gets it, so that its faults are laid at its own door."""

    component: Component

    @property
    def mean(self) -> float:
        answer = call(self.component, lambda: self.component.model.mean)
        mean = float(checked(self.component, "the mean", answer, ()))
        if not mean > 0:
            raise fault(self.component, "returned a mean of 0, so there is never a claim")
        return mean

    def pgf(self, z: ComplexArray, /) -> ComplexArray:
        flat = np.array(z, dtype=complex).ravel()
        answer = call(self.component, lambda: self.component.model.pgf(flat))
        try:
            values = np.array(answer)
        except (TypeError, ValueError):
            values = np.array(None)
        if values.dtype.kind not in "iufc":
            raise fault(self.component, f"returned {type(answer).__name__} in place of numbers for the pgf")
        checked(self.component, "the size of the pgf", np.abs(values), flat.shape, most=1)
        return values.astype(complex).reshape(np.shape(z))


def check_frequency(component: Component) -> None:
    """Stops unless the pgf is that of a number of claims with the model's mean."""
    count = GuardedFrequency(component)
    mean = count.mean

    # A step along the imaginary axis gives the slope with no subtraction, and so with all its digits.
    step = 1e-10 / (1 + mean)
    at_one, beside_one = count.pgf(np.array([1, 1 + 1j * step]))
    if abs(at_one - 1) > _SLACK:
        raise fault(component, f"returned a pgf whose probabilities sum to {at_one.real:.10g}, and not to 1")
    slope = beside_one.imag / step
    if abs(slope - mean) > _MEAN_SLACK * mean:
        raise fault(component, f"returned a mean of {mean:.9g}, but a pgf whose slope at 1 is {slope:.9g}")

    # Larger counts wrap around on to smaller ones, which can't make a probability negative.
    points = 2**10 if mean < 10 else 2**16
    around_circle = np.exp(-2j * np.pi * np.arange(points) / points)
    probabilities = np.fft.ifft(count.pgf(around_circle))
    if np.abs(probabilities.imag).max() > _SLACK:
        raise fault(component, "returned a pgf whose probabilities aren't real numbers")
    if probabilities.real.min() < -_SLACK:
        raise fault(component, f"returned a pgf with a negative probability, {probabilities.real.min():.3g}")
