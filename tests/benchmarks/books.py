"""Books of claims whose truth is known. Nothing here uses ilfkit, so a fault in it can't cancel out."""

import json
from pathlib import Path

import attrs
import numpy as np
import polars as pl
from scipy import integrate, special

ISO_TABLES = json.loads((Path(__file__).parent.parent / "data/published.json").read_text())["inputs"]["tables"]


class Sizes:
    def las(self, limit):
        """By integrating survival over the logarithm of size."""
        return integrate.quad(lambda log: np.exp(log) * self.survival(np.exp(log)), -15, np.log(limit), limit=200)[0]

    def factor(self, limit, basic=100_000):
        return self.las(limit) / self.las(basic)


@attrs.frozen
class Mixture(Sizes):
    means: list
    weights: list

    def survival(self, size):
        return np.exp(-np.divide.outer(size, self.means)) @ self.weights

    def draw(self, random, count):
        return random.exponential(random.choice(self.means, count, p=np.divide(self.weights, sum(self.weights))))


@attrs.frozen
class Lognormal(Sizes):
    mu: float
    sigma: float

    def survival(self, size):
        return special.ndtr((self.mu - np.log(size)) / self.sigma)

    def draw(self, random, count):
        return random.lognormal(self.mu, self.sigma, count)


@attrs.frozen
class Burr(Sizes):
    alpha: float
    gamma: float
    theta: float

    def survival(self, size):
        return (1 + (size / self.theta) ** self.gamma) ** -self.alpha

    def draw(self, random, count):
        return self.theta * random.pareto(self.alpha, count) ** (1 / self.gamma)


@attrs.frozen(eq=False)
class Stepped(Sizes):
    """Survival is a straight line between the edges."""

    edges: np.ndarray
    survivals: np.ndarray

    def las(self, limit):
        within = self.edges <= limit
        return integrate.trapezoid(self.survivals[within], self.edges[within])

    def draw(self, random, count):
        return np.interp(-random.random(count), -self.survivals, self.edges)


def iso_curve(key, scale=1):
    return Mixture([mean * scale for mean in ISO_TABLES[key]["means"]], ISO_TABLES[key]["weights"])


def near(benchmark, k, boundaries, random):
    """A company as credibility imagines one: each layer's conditional survival is a beta draw about the benchmark's."""
    edges = np.append(0, boundaries)
    survival = benchmark.survival(edges)
    passing = np.clip(survival[1:] / survival[:-1], 1e-9, 1 - 1e-9)
    drawn = random.beta(k * passing, k * (1 - passing))
    return Stepped(edges, np.append(1, np.cumprod(drawn)))


def on_policies(sizes, count, random):
    """`count` claims on a mix of limits like commercial auto's. A fifth of the policies are excess."""
    drawn = round(1.3 * count) + 100  # few claims reach an excess policy
    size = sizes.draw(random, drawn)
    is_excess = random.random(drawn) < 0.2
    attachment = is_excess * random.choice([1e5, 2.5e5, 5e5, 1e6], drawn)
    primary_limit = random.choice([3e5, 5e5, 1e6, 2e6, 5e6], drawn, p=[0.03, 0.05, 0.85, 0.05, 0.02])
    limit = np.where(is_excess, random.choice([1e6, 2e6, 5e6, 1e7], drawn), primary_limit)
    paid = np.clip(size - attachment, 0.01, limit)
    claims = pl.DataFrame({"indemnity": paid, "policy_limit": limit, "attachment": attachment})
    return claims.filter(size > attachment).head(count)


#: Each book's typical delay in years, and the power of size with which its delay grows.
SPEEDS = {"fast": (0.35, 0.2), "slow": (0.55, 0.28), "long-tailed": (1, 0.3)}
LATE_SIZES = Lognormal(8.3, 1.9)
#: The part of a delay that is chance.
DELAY_SHAPES = {
    "lognormal": lambda random, count: np.exp(0.75 * random.standard_normal(count)),
    "gamma": lambda random, count: random.gamma(2, 0.6, count),
    "Weibull": lambda random, count: 1.3 * random.weibull(1.2, count),
}


def settling_late(speed, count, random, shape="lognormal", sizes=LATE_SIZES, grows_until=np.inf):
    """Of `count` accidents in 2011 to 2018, those paid in 2014 to 2018. Delay grows with size up to `grows_until`."""
    typical_delay, power = SPEEDS[speed]
    size = sizes.draw(random, count)
    relative_size = np.minimum(size, grows_until) / np.exp(LATE_SIZES.mu)
    delay = typical_delay * relative_size**power * DELAY_SHAPES[shape](random, count)
    accident = random.uniform(2011, 2019, count)
    claims = pl.DataFrame(
        {
            "indemnity": np.maximum(size, 0.01),
            "accident_year": accident.astype(int),
            "payment_year": (accident + delay).astype(int),
        }
    )
    return claims.filter(pl.col("payment_year").is_between(2014, 2018))


def seen_so_far(sizes, count, random):
    """The paid claims of 4 to 10 years to 2018, with delays of a random speed and shape, and the first year."""
    first_year = int(random.integers(2009, 2016))
    shape = DELAY_SHAPES[random.choice(list(DELAY_SHAPES))]
    size = sizes.draw(random, count)
    typical_delay = random.uniform(0.35, 2) * (size / np.exp(LATE_SIZES.mu)) ** random.uniform(0.1, 0.35)
    accident = random.uniform(first_year, 2019, count)
    claims = pl.DataFrame(
        {
            "indemnity": np.maximum(size, 0.01),
            "accident_year": accident.astype(int),
            "payment_year": (accident + typical_delay * shape(random, count)).astype(int),
        }
    )
    return claims.filter(pl.col("payment_year") <= 2018), first_year


TWO_TABLES = {"light": Lognormal(8, 1.6), "heavy": Lognormal(9, 1.8)}
DEDUCTIBLES = [0, 5_000, 25_000]
#: The shares of policies with each deductible: in the light table, in the heavy one, and of unclassified policies.
DEDUCTIBLE_MIXES = {
    "no deductibles": ([1, 0, 0], [1, 0, 0], None),
    "the same in both": ([0.4, 0.3, 0.3], [0.4, 0.3, 0.3], None),
    "in the heavy table": ([1, 0, 0], [0.2, 0.4, 0.4], None),
    "in the light table": ([0.2, 0.4, 0.4], [1, 0, 0], None),
    "in the heavy table, but not if unclassified": ([1, 0, 0], [0.2, 0.4, 0.4], [1, 0, 0]),
    "in the heavy table, and others if unclassified": ([1, 0, 0], [0.2, 0.4, 0.4], [0.4, 0.3, 0.3]),
}


def half_unclassified(mix, count, random):
    """What `count` accidents in each of two tables cost above their deductibles. Half of them have lost their table."""
    *of_tables, of_unclassified = DEDUCTIBLE_MIXES[mix]
    parts = []
    for (key, sizes), shares in zip(TWO_TABLES.items(), of_tables, strict=True):
        for table, policies in ((key, shares), ("", of_unclassified or shares)):
            deductible = random.choice(DEDUCTIBLES, count // 2, p=policies)
            paid = sizes.draw(random, count // 2) - deductible
            parts.append(pl.DataFrame({"table": table, "indemnity": paid, "deductible": deductible}))
    return pl.concat(parts).filter(pl.col("indemnity") >= 0.01)
