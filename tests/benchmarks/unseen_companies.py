"""Held-out insurers whose claim sizes differ from the heavy commercial auto benchmark, each for its own reason."""

import books
import numpy as np

BENCHMARK = books.iso_curve("heavy")


class Bent(books.Sizes):
    """The benchmark up to `knee`. Beyond it, a size's ratio to the knee is raised to `power`."""

    def __init__(self, knee, power):
        self.knee = knee
        self.power = power

    def bend(self, size, power):
        return np.minimum(size, self.knee) * np.maximum(size / self.knee, 1) ** power

    def survival(self, size):
        return BENCHMARK.survival(self.bend(size, 1 / self.power))

    def draw(self, random, count):
        return self.bend(BENCHMARK.draw(random, count), self.power)


class Either(books.Sizes):
    """A `share` of the claims come from `other`, and the rest from `usual`."""

    def __init__(self, usual, other, share):
        self.usual = usual
        self.other = other
        self.share = share

    def survival(self, size):
        return (1 - self.share) * self.usual.survival(size) + self.share * self.other.survival(size)

    def draw(self, random, count):
        is_other = random.random(count) < self.share
        return np.where(is_other, self.other.draw(random, count), self.usual.draw(random, count))


def reweighted(relative_frequencies):
    """The benchmark's kinds of accident, mildest first, in other proportions."""
    weights = np.multiply(BENCHMARK.weights, relative_frequencies)
    return books.Mixture(BENCHMARK.means, weights / weights.sum())


COMPANIES = {
    # Juries add most to the worst injuries, and settlements follow the verdicts.
    "plaintiff-friendly venues": Bent(100_000, 1.3),
    # Highway crashes kill more often, and the values of death claims cluster.
    "long-haul wrongful deaths": Either(BENCHMARK, books.Lognormal(np.log(600_000), 0.6), 0.012),
    # Injuries are paid by the victim's own insurer unless they are serious enough to sue for.
    "no-fault states": reweighted([1, 0.5, 0.8, 1, 1, 1, 1, 1, 1]),
    # Most defenses win a discount, but a lost trial costs far more than settling would have.
    "takes suits to trial": Either(Bent(50_000, 0.6), Bent(50_000, 1.35), 0.3),
    # A quick offer heads off the legal and medical build-up that grows with the injury.
    "settles injuries early": Bent(25_000, 0.93),
    # At city speeds, the worse the kind of accident, the more of it is avoided.
    "low-speed urban delivery": reweighted(0.62 ** np.arange(9)),
}
