"""Companies that differ from the Heavy curve, each in its own way. Nothing here uses ilfkit."""

import attrs
import books
import numpy as np

HEAVY = books.iso_curve("heavy")


def reweighted(change, curve=HEAVY):
    """The mixture with each weight multiplied by `change` of its mean."""
    weights = np.multiply(curve.weights, change(np.array(curve.means, float)))
    return books.Mixture(curve.means, (weights / weights.sum()).tolist())


@attrs.frozen
class Mixed(books.Sizes):
    """A share of the claims follows another curve."""

    usual: books.Sizes
    other: books.Sizes
    share: float

    def survival(self, size):
        return (1 - self.share) * self.usual.survival(size) + self.share * self.other.survival(size)

    def draw(self, random, count):
        is_other = random.random(count) < self.share
        return np.where(is_other, self.other.draw(random, count), self.usual.draw(random, count))


@attrs.frozen
class Damped(books.Sizes):
    """Above a size, as under a cap on damages, a claim is only this share of what it would have been."""

    usual: books.Sizes
    start: float
    share: float

    def survival(self, size):
        return self.usual.survival(size + np.maximum(size - self.start, 0) * (1 / self.share - 1))

    def draw(self, random, count):
        size = self.usual.draw(random, count)
        return size - np.maximum(size - self.start, 0) * (1 - self.share)


@attrs.frozen
class Heaped(books.Sizes):
    """Half of the claims settle at the nearest round number."""

    usual: books.Sizes
    ROUND = np.outer(10.0 ** np.arange(12), [1, 2.5, 5]).ravel()
    BETWEEN = np.sqrt(ROUND[1:] * ROUND[:-1])

    def las(self, limit):
        chances = -np.diff([1, *self.usual.survival(self.BETWEEN), 0])
        return (self.usual.las(limit) + chances @ np.minimum(self.ROUND, limit)) / 2

    def draw(self, random, count):
        size = self.usual.draw(random, count)
        return np.where(random.random(count) < 0.5, self.ROUND[np.searchsorted(self.BETWEEN, size)], size)


#: The prior of the curve model was chosen with these in view, and with those of other_companies.py.
COMPANIES = {
    "the same": HEAVY,
    "every size 1.5 times": books.iso_curve("heavy", scale=1.5),
    "heavier": reweighted(lambda mean: mean**0.15),
    "lighter": reweighted(lambda mean: mean**-0.15),
    "twice the large claims": reweighted(lambda mean: 1 + (mean > 100_000)),
    "half the large claims": reweighted(lambda mean: 1 - (mean > 100_000) / 2),
    "ISO's Light and Medium": books.iso_curve("light_medium"),
    "ISO's Extra Heavy": books.iso_curve("extra_heavy"),
    "lognormal": books.Lognormal(8, 2.1),
    "Burr": books.Burr(2, 0.7, 12_000),
    "Pareto": books.Burr(1.1, 1, 6_000),
    "a bump at 400,000": Mixed(HEAVY, books.Lognormal(np.log(400_000), 0.3), 0.02),
    "damped above 250,000": Damped(HEAVY, 250_000, 0.4),
    "heaped at round numbers": Heaped(HEAVY),
    "larger, but lighter": reweighted(lambda mean: mean**-0.15, books.iso_curve("heavy", scale=2.5)),
    "many injuries near 40,000": Mixed(HEAVY, books.Lognormal(np.log(40_000), 0.8), 0.2),
}
