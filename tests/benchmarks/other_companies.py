"""Invented insurers whose claim sizes differ from the heavy commercial auto benchmark, each for its own reason."""

import attrs
import books
import numpy as np

BENCHMARK = books.iso_curve("heavy")


@attrs.frozen
class Blend(books.Sizes):
    """The benchmark's claims, with a share of another kind among them."""

    share: float
    others: books.Sizes

    def survival(self, size):
        return (1 - self.share) * BENCHMARK.survival(size) + self.share * self.others.survival(size)

    def draw(self, random, count):
        is_other = random.random(count) < self.share
        return np.where(is_other, self.others.draw(random, count), BENCHMARK.draw(random, count))


@attrs.frozen
class Bent(books.Sizes):
    """Above `start`, a claim's multiple of `start` is raised to `power`."""

    start: float
    power: float

    def survival(self, size):
        return BENCHMARK.survival(size * np.maximum(size / self.start, 1) ** (1 / self.power - 1))

    def draw(self, random, count):
        size = BENCHMARK.draw(random, count)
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
        return (1 - self.share) * BENCHMARK.survival(size) + self.share * BENCHMARK.survival(worth)

    def draw(self, random, count):
        size = BENCHMARK.draw(random, count)
        is_within = (self.low < size) & (size < self.high)
        settles = random.random(count) < self.share
        return np.where(is_within & settles, self.amount, size)


COMPANIES = {
    # Low speeds dent as many cars but seldom maim, so the tail thins at every size.
    "city delivery vans": books.Burr(1.1, 1.15, 4_500),
    # Highway speeds and full loads turn many more crashes into serious injuries.
    "long-haul trucking": books.Lognormal(8.5, 2.4),
    # Juries inflate serious injuries, while a bent fender costs the same anywhere.
    "plaintiff-friendly venues": Bent(50_000, 1.2),
    # Caps on pain and suffering bite only on large awards, and leave medical bills uncapped.
    "states with damage caps": Bent(250_000, 0.65),
    # Other fleets pay for mirrors and gateposts themselves. The count moves a lot and the factors hardly at all.
    "reports every scrape": Blend(0.35, books.Lognormal(6.5, 0.8)),
    # Whiplash claims with a lawyer crowd the middle sizes, swelling the basic limit's cost but not the tail.
    "many soft-tissue claims": Blend(0.15, books.Lognormal(np.log(25_000), 0.6)),
    # A rare crash injures many passengers at once, which a small book may never have seen.
    "some charter buses": Blend(0.003, books.Lognormal(np.log(2e6), 0.8)),
    # Fear of bad-faith suits makes it meet demands for the usual limit, and plaintiffs owed more take the sure money.
    "settles at a million": Settled(0.5, 400_000, 1e6, 2.5e6),
}
