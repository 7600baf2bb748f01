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


@attrs.frozen
class Bent(books.Sizes):
    """Above `start`, a claim's multiple of `start` is raised to `power`."""

    start: float
    power: float

    def survival(self, size):
        return HEAVY.survival(size * np.maximum(size / self.start, 1) ** (1 / self.power - 1))

    def draw(self, random, count):
        size = HEAVY.draw(random, count)
        return size * np.maximum(size / self.start, 1) ** (self.power - 1)


@attrs.frozen
class Settled(books.Sizes):
    """A share of the claims worth between `low` and `high` settle at exactly `amount`, which lies between them."""

    share: float
    low: float
    amount: float
    high: float

    def survival(self, size):
        worth = np.where(size < self.amount, np.minimum(size, self.low), np.maximum(size, self.high))
        return (1 - self.share) * HEAVY.survival(size) + self.share * HEAVY.survival(worth)

    def draw(self, random, count):
        size = HEAVY.draw(random, count)
        is_within = (self.low < size) & (size < self.high)
        settles = random.random(count) < self.share
        return np.where(is_within & settles, self.amount, size)


#: The prior of the curve model was chosen with these in view.
SEEN = {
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
    # Low speeds dent as many cars but seldom maim, so the tail thins at every size.
    "city delivery vans": books.Burr(1.1, 1.15, 4_500),
    # Highway speeds and full loads turn many more crashes into serious injuries.
    "long-haul trucking": books.Lognormal(8.5, 2.4),
    # Juries inflate serious injuries, while a bent fender costs the same anywhere.
    "plaintiff-friendly venues": Bent(50_000, 1.2),
    # Caps on pain and suffering bite only on large awards, and leave medical bills uncapped.
    "states with damage caps": Bent(250_000, 0.65),
    # Other fleets pay for mirrors and gateposts themselves. The count moves a lot and the factors hardly at all.
    "reports every scrape": Mixed(HEAVY, books.Lognormal(6.5, 0.8), 0.35),
    # Whiplash claims with a lawyer crowd the middle sizes, swelling the basic limit's cost but not the tail.
    "many soft-tissue claims": Mixed(HEAVY, books.Lognormal(np.log(25_000), 0.6), 0.15),
    # A rare crash injures many passengers at once, which a small book may never have seen.
    "some charter buses": Mixed(HEAVY, books.Lognormal(np.log(2e6), 0.8), 0.003),
    # Fear of bad-faith suits makes it meet demands for the usual limit, and plaintiffs owed more take the sure money.
    "settles at a million": Settled(0.5, 400_000, 1e6, 2.5e6),
}
#: These were written without sight of the model, and the prior wasn't changed after it met them.
UNSEEN = {
    # Juries add most to the worst injuries, and settlements follow the verdicts.
    "juries that inflate injuries": Bent(100_000, 1.3),
    # Highway crashes kill more often, and the values of death claims cluster.
    "long-haul wrongful deaths": Mixed(HEAVY, books.Lognormal(np.log(600_000), 0.6), 0.012),
    # Injuries are paid by the victim's own insurer unless they are serious enough to sue for.
    "no-fault states": reweighted(lambda means: [1, 0.5, 0.8, 1, 1, 1, 1, 1, 1]),
    # Most defenses win a discount, but a lost trial costs far more than settling would have.
    "takes suits to trial": Mixed(Bent(50_000, 0.6), Bent(50_000, 1.35), 0.3),
    # A quick offer heads off the legal and medical build-up that grows with the injury.
    "settles injuries early": Bent(25_000, 0.93),
    # At city speeds, the worse the kind of accident, the more of it is avoided.
    "low-speed urban delivery": reweighted(lambda means: 0.62 ** np.arange(9)),
}
